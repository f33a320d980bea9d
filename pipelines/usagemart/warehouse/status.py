"""The state of each account, kept in a small file so that asking never blocks a load.

The file is a summary that each run rewrites. What to fetch is decided from the working file.
"""

from datetime import UTC, date, datetime, timedelta

import msgspec

from usagemart.errors import Failure
from usagemart.extract.account import account_label
from usagemart.extract.clock import TOLERANCE
from usagemart.folders import DataFolder, replace_durably
from usagemart.settings import Settings


class AccountStatus(msgspec.Struct):
    vendor: str
    account: str
    is_configured: bool = True
    last_success: datetime | None = None
    data_through: date | None = None
    last_error: str | None = None
    stale: bool = False

    @property
    def label(self) -> str:
        return account_label(self.vendor, self.account)


class BillStatus(msgspec.Struct):
    """An account that files count for. They come when they come, so it is never stale."""

    vendor: str
    account: str
    files: int
    data_through: date


class StaleTable(msgspec.Struct):
    """A table of the user's own that the last run could not renew."""

    table: str
    # When the rows that it keeps were published. None if the file lacks it.
    published_at: datetime | None
    reason: str

    @property
    def explained(self) -> str:
        kept = self.published_at and f"keeps its rows of {self.published_at:%Y-%m-%d %H:%M} UTC"
        return f"{self.table} {kept or 'is not published'}, because {self.reason}."


class Status(msgspec.Struct):
    accounts: list[AccountStatus] = []
    bills: list[BillStatus] = []
    published_at: datetime | None = None
    stale_tables: list[StaleTable] = []
    # Why the last run stopped short of publishing, or of what follows it.
    last_error: str | None = None
    stale: bool = False


def read_status(folder: DataFolder) -> Status:
    try:
        return msgspec.json.decode(folder.status.read_bytes(), type=Status)
    except FileNotFoundError:
        return Status()
    except msgspec.DecodeError as error:
        raise Failure(f"{folder.status} is damaged ({error}). The next load rewrites it.") from None


def write_status(folder: DataFolder, status: Status) -> None:
    draft = folder.scratch / folder.status.name
    draft.write_bytes(msgspec.json.encode(status))
    replace_durably(draft, folder.status)


def current_status(settings: Settings, now: datetime | None = None) -> Status:
    """Return the stored status, with new accounts added and staleness judged as of now."""
    status = read_status(settings.folder)
    stored = {account.label: account for account in status.accounts}
    for account in settings.accounts:
        stored.setdefault(account.label, AccountStatus(account.vendor, account.name))
        stored[account.label].is_configured = True
    status.accounts = list(stored.values())

    now = now or datetime.now(UTC)
    # A time in the future comes of a wrong clock, then or now, and vouches for nothing.
    oldest, newest = now - timedelta(hours=settings.stale_after_hours), now + TOLERANCE
    for entry in status.accounts:
        is_fresh = (
            entry.last_success is not None
            and oldest <= entry.last_success <= newest
            and oldest.date() <= (entry.data_through or date.min) <= newest.date()
        )
        entry.stale = entry.is_configured and not is_fresh
    is_published = status.published_at is not None and oldest <= status.published_at <= newest
    has_old_table = any((table.published_at or now) < oldest for table in status.stale_tables)
    status.stale = not is_published or has_old_table or any(a.stale for a in status.accounts)
    return status
