"""How a run went, and the record of that in the status file."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from datetime import UTC, date, datetime
from typing import NamedTuple

import duckdb

from usagemart.errors import OUT_OF_MEMORY, BadSettings, Failure
from usagemart.extract.account import Account
from usagemart.folders import DataFolder
from usagemart.settings import Settings
from usagemart.warehouse.status import StaleTable, Status, read_status, write_status

DISK_ERRORS = (OSError, duckdb.IOException, duckdb.FatalException, duckdb.TransactionException)


@dataclass
class Outcome:
    """How one account's load went."""

    account: Account
    rows: int = 0
    errors: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def error(self) -> str | None:
        more = f" ({len(self.errors) - 1} more failed.)" if len(self.errors) > 1 else ""
        return self.errors[0] + more if self.errors else None


class NewBill(NamedTuple):
    path: str
    accounts: str | None
    rows: int
    first_day: date | None
    last_day: date | None
    total: str | None


@dataclass
class Result:
    outcomes: list[Outcome] = field(default_factory=list)
    has_read_bills: bool = False
    new_bills: list[NewBill] = field(default_factory=list)
    status: Status = field(default_factory=Status)
    is_published: bool = False
    # Failures that belong to no one account.
    errors: list[str] = field(default_factory=list)
    is_refused: bool = False

    @property
    def exit_code(self) -> int:
        return BadSettings.exit_code if self.is_refused else int(self.has_failed)

    @property
    def has_failed(self) -> bool:
        return bool(self.errors) or any(outcome.errors for outcome in self.outcomes)

    def note_published(self, folder: DataFolder, stale_tables: list[StaleTable]) -> None:
        self.status.stale_tables = stale_tables
        self.errors += [table.explained for table in stale_tables]
        self.is_published, self.status.published_at = True, datetime.now(UTC)
        write_status(folder, self.status)


class _Refusal(Failure):
    """What was fetched is stored, but the user must mend something before it is published."""

    exit_code = BadSettings.exit_code


@contextmanager
def refusing() -> Iterator[None]:
    """Make bad settings that are met after fetching a part of the result, with their exit code."""
    try:
        yield
    except BadSettings as error:
        raise _Refusal(str(error)) from error


@contextmanager
def recording(settings: Settings) -> Iterator[Result]:
    """Turn a failed step into an error of the result, and write the status either way."""
    result = Result()
    with suppress(Failure):
        if settings.folder.working.exists():
            result.status = read_status(settings.folder)
        else:
            settings.folder.status.unlink(missing_ok=True)
    try:
        yield result
    except BadSettings:
        raise
    except Failure as error:
        result.errors.append(str(error))
        result.is_refused = isinstance(error, _Refusal)
    except DISK_ERRORS as error:
        result.errors.append(f"could not write to {settings.folder.root}: {error}")
    except duckdb.OutOfMemoryException:
        result.errors.append(OUT_OF_MEMORY)
    result.errors = [settings.redact(error) for error in result.errors]
    result.status.last_error = "\n".join(result.errors) or None
    with suppress(OSError):
        write_status(settings.folder, result.status)
