"""The ways a vendor can let a load down."""


class VendorError(Exception):
    """A failure whose message, free of secrets, gives the cause and any remedy."""

    def __init__(self, message: str, status: int | None = None) -> None:
        super().__init__(message)
        self.status = status


class BadResponse(VendorError):
    """The vendor answered, but not as its contract says. None of the answer may be stored."""


class AccountDown(VendorError):
    """No other request of this account would fare better, so the run sends none."""
