"""The working file's record of accounts, loaded days and runs."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import UTC, date, datetime

import pyarrow as pa
from duckdb import DuckDBPyConnection as Connection

from usagemart.errors import BadSettings
from usagemart.extract.account import Account, account_label
from usagemart.extract.feeds import Batch, Run
from usagemart.extract.windows import Loaded
from usagemart.settings import Settings
from usagemart.warehouse.database import transaction
from usagemart.warehouse.result import Outcome
from usagemart.warehouse.status import AccountStatus

RUN_ID = "%Y%m%dT%H%M%S.%fZ"


def save_settings(connection: Connection, settings: Settings) -> None:
    """Store what the models need, so that a plain `dbt build` gives the same figures."""
    with transaction(connection):
        connection.execute("delete from meta.settings")
        connection.execute(
            "insert into meta.settings values (?, ?, ?)",
            [settings.reporting_currency, settings.stale_after_hours, settings.folder.is_demo],
        )


def register_accounts(connection: Connection, accounts: Sequence[Account]) -> list[str]:
    """Note which accounts are set, and return the labels of those that were until now."""
    with_data = connection.execute(
        "select vendor, account, fingerprint, is_configured from meta.accounts "
        "semi join meta.loaded_days using (vendor, account)"
    ).fetchall()
    for account in accounts:
        for vendor, name, fingerprint, _ in with_data:
            if fingerprint == account.fingerprint and name != account.name:
                raise BadSettings(
                    f"the credential of {account.label} was loaded before as the account {name!r}, "
                    "and would now count twice. Give it that name again, or first delete the old "
                    f"data with: usagemart forget {vendor} {name}"
                )
    with transaction(connection):
        connection.execute("update meta.accounts set is_configured = false")
        for account in accounts:
            key = [account.vendor, account.name]
            connection.execute("delete from meta.accounts where vendor = ? and account = ?", key)
            connection.execute(
                "insert into meta.accounts values (?, ?, ?, true)", [*key, account.fingerprint]
            )
    labels = {account.label for account in accounts}
    were_set = [account_label(vendor, name) for vendor, name, _, was_set in with_data if was_set]
    return [label for label in were_set if label not in labels]


def progress(connection: Connection, account: Account) -> dict[str, dict[date, Loaded]]:
    """Return the account's loaded days, by feed."""
    rows = connection.execute(
        "select feed, day, loaded_on, checksum, doubt from meta.loaded_days "
        "where vendor = ? and account = ?",
        [account.vendor, account.name],
    ).fetchall()
    by_feed: dict[str, dict[date, Loaded]] = defaultdict(dict)
    for feed, day, *loaded in rows:
        by_feed[feed][day] = Loaded(*loaded)
    return by_feed


def distrust_checksums(connection: Connection, vendor: str, batches: Sequence[Batch]) -> None:
    """Before days are rewritten, so that a crash cannot leave new rows with an old checksum."""
    days: dict[tuple[str, str], list[date]] = defaultdict(list)
    for batch in batches:
        if batch.has_checksums:
            days[batch.account, batch.feed.name] += batch.replaces
    for (account, feed), rewritten in days.items():
        connection.execute(
            "update meta.loaded_days set checksum = null "
            "where vendor = ? and account = ? and feed = ? and list_contains(?::date[], day)",
            [vendor, account, feed, rewritten],
        )


def save_progress(connection: Connection, vendor: str, batches: Sequence[Batch]) -> None:
    """Record days as loaded. Their rows must be committed already."""
    rows = [
        {"vendor": vendor, "account": batch.account, "feed": batch.feed.name, "day": day}
        | {"loaded_on": loaded.on, "checksum": loaded.checksum, "doubt": loaded.doubt}
        for batch in batches
        for day, loaded in batch.completes.items()
    ]
    if rows:
        connection.register("done", pa.Table.from_pylist(rows))
        connection.execute(
            "merge into meta.loaded_days using done using (vendor, account, feed, day) "
            "when matched then update "
            "set loaded_on = done.loaded_on, checksum = done.checksum, doubt = done.doubt "
            "when not matched then insert by name"
        )
        connection.unregister("done")


def save_run(connection: Connection, run: Run, outcomes: Sequence[Outcome]) -> None:
    times = [moment.replace(tzinfo=None) for moment in (run.now, datetime.now(UTC))]
    with transaction(connection):
        for outcome in outcomes:
            which = [run.now.strftime(RUN_ID), outcome.account.vendor, outcome.account.name]
            how = [outcome.rows, outcome.error, "\n".join(outcome.warnings) or None]
            connection.execute(
                "insert into meta.load_runs values (?, ?, ?, ?, ?, ?, ?, ?)", which + times + how
            )


def has_loaded_days(connection: Connection) -> bool:
    days = "select day from meta.loaded_days union all select day from raw_bills.counted limit 1"
    return bool(connection.execute(days).fetchall())


def account_statuses(connection: Connection) -> list[AccountStatus]:
    rows = connection.execute(
        "select vendor, account, is_configured, last_success_at, data_through, last_error "
        "from meta.account_status order by all"
    ).fetchall()
    return [
        AccountStatus(vendor, name, is_set, success and success.replace(tzinfo=UTC), through, error)
        for vendor, name, is_set, success, through, error in rows
    ]
