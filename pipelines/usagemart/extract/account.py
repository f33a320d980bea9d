"""One login at one vendor."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta

HISTORY_DAYS = 365


@dataclass(frozen=True)
class Account:
    """An account's settings. None stands for the default."""

    vendor: str
    name: str
    api_key: str = field(repr=False)
    base_url: str | None = None
    start_date: date | None = None
    lookback_days: int | None = None
    options: Mapping[str, str] = field(default_factory=dict, hash=False)
    # The vendor's own id of the account, where the settings name one.
    vendor_id: str | None = None

    @property
    def label(self) -> str:
        return account_label(self.vendor, self.name)

    def first_day(self, today: date) -> date:
        return self.start_date or today - timedelta(days=HISTORY_DAYS)

    @property
    def fingerprint(self) -> str:
        """Tells one login from another, and gives nothing of the key away."""
        who = self.vendor_id or (self.api_key, sorted(self.options.items()))
        login = repr((self.vendor, self.base_url, who))
        return hashlib.sha256(login.encode()).hexdigest()[:12]


def account_label(vendor: str, name: str) -> str:
    """Name an account in a message."""
    return vendor if name == "default" else f"{vendor}/{name}"
