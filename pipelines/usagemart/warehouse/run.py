"""A run from end to end: extract, transform, test, publish."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from datetime import UTC, date, datetime
from typing import TYPE_CHECKING

import duckdb

from usagemart.errors import BadSettings, Failure
from usagemart.extract.account import Account
from usagemart.inputs import read_inputs
from usagemart.project import dbt_project
from usagemart.settings import Settings
from usagemart.status import AccountStatus, Status, read_status, write_status
from usagemart.warehouse.database import working_file
from usagemart.warehouse.idle import IdleNodes
from usagemart.warehouse.listener import Listener
from usagemart.warehouse.lock import exclusive
from usagemart.warehouse.publish import publish
from usagemart.warehouse.transform import Dbt

if TYPE_CHECKING:
    from usagemart.warehouse.records import Outcome


@dataclass
class Result:
    outcomes: "list[Outcome]" = field(default_factory=list)
    status: Status = field(default_factory=Status)
    is_published: bool = False
    # Failures that belong to no one account.
    errors: list[str] = field(default_factory=list)

    @property
    def has_failed(self) -> bool:
        return bool(self.errors) or any(outcome.errors for outcome in self.outcomes)


def load(
    settings: Settings,
    accounts: Sequence[Account],
    listener: Listener,
    since: date | None = None,
    until: date | None = None,
) -> Result:
    """Load the accounts and publish. With no accounts, publish what is stored."""
    folder = settings.folder
    inputs = read_inputs(settings.inputs, listener.warn)
    result, idle = Result(), IdleNodes(dbt_project(settings.root))
    with exclusive(folder), Dbt(settings) as dbt, _recording(settings, result):
        # dlt is imported only now, while dbt is starting on another core.
        from usagemart.extract.feeds import Run
        from usagemart.warehouse import copies, extraction, notify, rates, raw, records
        from usagemart.warehouse.inputs import store_inputs

        copies.check_destination(settings)
        with working_file(settings) as connection:
            raw.declare_tables(connection)
            records.save_settings(connection, settings)
            store_inputs(connection, inputs, listener)
            if accounts:
                for label in records.register_accounts(connection, settings.accounts):
                    listener.warn(f"{label} no longer has a credential. Its data stays as it is.")
                listener.step(f"Fetching {', '.join(account.label for account in accounts)}")
                run = Run(datetime.now(UTC), since, until)
                result.outcomes = extraction.extract(connection, settings, accounts, run, listener)
            result.status.accounts = _account_statuses(connection)
            if not records.has_loaded_days(connection):
                _refuse_to_publish_nothing(settings, result)
            rates.refresh(connection, settings, listener, online=bool(accounts))
            skipped = idle.selectors(connection)

        listener.step("Building and testing the models")
        marts = dbt.build(listener, skipped)

        listener.step("Publishing")
        with working_file(settings) as connection:
            idle.note_build(connection)
            publish(connection, folder, marts, listener)
            result.is_published, result.status.published_at = True, datetime.now(UTC)
            if not folder.is_demo:
                result.errors += copies.copy_marts(connection, settings, marts)
            if accounts and settings.webhook_url:
                notify.send_alerts(connection, settings.webhook_url, listener)
        write_status(folder, result.status)
        if settings.after_publish and not folder.is_demo:
            copies.run_command(settings, settings.after_publish)
    return result


def forget(settings: Settings, vendor: str, account: str) -> int:
    """Delete an account's stored data, and return the number of rows that it had."""
    from usagemart.warehouse import records

    with exclusive(settings.folder), working_file(settings) as connection:
        status = read_status(settings.folder)
        known = [entry.account for entry in _account_statuses(connection) if entry.vendor == vendor]
        if account not in known:
            stored = ", ".join(known) or "none"
            raise BadSettings(f"{vendor} has no stored account {account!r}. Stored: {stored}.")
        rows = records.forget(connection, vendor, account)
        status.accounts = _account_statuses(connection)
        write_status(settings.folder, status)
        return rows


def _refuse_to_publish_nothing(settings: Settings, result: Result) -> None:
    """With no vendor's data stored, publish only if that cannot hide a failure or a loss."""
    if result.has_failed:
        raise Failure("no vendor has been loaded yet, so nothing was published.")
    if settings.folder.published.exists() and not result.status.published_at:
        raise BadSettings(
            f"the data behind {settings.folder.published} is missing from {settings.folder.state}. "
            "Restore that from a backup, or run a load. The published file was left as it is."
        )


@contextmanager
def _recording(settings: Settings, result: Result) -> Iterator[None]:
    """Turn a failed step into an error of the result, and write the status either way."""
    with suppress(Failure):
        if settings.folder.working.exists():
            result.status = read_status(settings.folder)
        else:
            settings.folder.status.unlink(missing_ok=True)
    try:
        yield
    except BadSettings:
        raise
    except Failure as error:
        result.errors.append(str(error))
    except (
        OSError,
        duckdb.IOException,
        duckdb.FatalException,
        duckdb.TransactionException,
    ) as error:
        result.errors.append(f"could not write to {settings.folder.root}: {error}")
    except duckdb.OutOfMemoryException:
        result.errors.append("DuckDB ran out of memory. Raise USAGEMART__MEMORY_LIMIT_MB.")
    result.errors = [settings.redact(error) for error in result.errors]
    result.status.last_error = "\n".join(result.errors) or None
    with suppress(OSError):
        write_status(settings.folder, result.status)


def _account_statuses(connection: duckdb.DuckDBPyConnection) -> list[AccountStatus]:
    rows = connection.execute(
        "select vendor, account, is_configured, last_success_at, data_through, last_error "
        "from meta.account_status order by all"
    ).fetchall()
    return [
        AccountStatus(vendor, name, is_set, success and success.replace(tzinfo=UTC), through, error)
        for vendor, name, is_set, success, through, error in rows
    ]
