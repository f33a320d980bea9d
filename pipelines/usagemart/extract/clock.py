"""Holds this machine's clock against the time that vendors put on their answers."""

from collections.abc import Mapping
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from email.utils import parsedate_to_datetime

from usagemart.extract.errors import AccountDown

TOLERANCE = timedelta(minutes=10)


class Clock:
    def __init__(self, has_gone_back: bool = False) -> None:
        self._has_gone_back = has_gone_back
        # How far ahead it is, by the answer that agrees with it best. None until one has come.
        self.error: timedelta | None = None

    @property
    def fault(self) -> str | None:
        if self.error is None or abs(self.error) <= TOLERANCE:
            return None
        hours = abs(self.error) / timedelta(hours=1)
        span = f"{hours / 24:.0f} days" if hours >= 48 else f"{hours:.1f} hours"
        way = "ahead of" if self.error > TOLERANCE else "behind"
        return f"this machine's clock is {span} {way} the vendors'."

    def observe(self, headers: Mapping[str, str]) -> None:
        """Raise if what is fetched now would pass for older than what is stored."""
        with suppress(ValueError, TypeError):
            error = datetime.now(UTC) - parsedate_to_datetime(headers.get("Date", ""))
            self.error = error if self.error is None else min(self.error, error, key=abs)
        if self._has_gone_back and self.error and self.error < -TOLERANCE:
            raise AccountDown(f"{self.fault} Nothing was stored. Set it right, and run again.")
