"""Deletes all that is stored of one account, or of the bills."""

import shutil

from duckdb import DuckDBPyConnection as Connection

from usagemart.errors import BadSettings
from usagemart.listener import Listener
from usagemart.load import bills, raw
from usagemart.quoting import quoted
from usagemart.settings import Settings
from usagemart.warehouse import closes
from usagemart.warehouse.database import transaction, working_file
from usagemart.warehouse.lock import exclusive
from usagemart.warehouse.records import account_statuses
from usagemart.warehouse.status import read_status, write_status


def forget(settings: Settings, vendor: str, account: str, listener: Listener | None = None) -> int:
    """Return the number of raw rows that the account had."""
    with exclusive(settings.folder), working_file(settings) as connection:
        status = read_status(settings.folder)
        known = [entry.account for entry in account_statuses(connection) if entry.vendor == vendor]
        if account not in known:
            stored = ", ".join(known) or "none"
            raise BadSettings(f"{vendor} has no stored account {account!r}. Stored: {stored}.")
        with transaction(connection):
            rows = _delete(connection, vendor, account)
        status.accounts = account_statuses(connection)
        write_status(settings.folder, status)
        if listener and (months := closes.months_with(connection, vendor)):
            listener.warn(
                f"the closed months ({closes.listed(months)}) stay as they were booked. Any cost "
                "of this account in them is credited as a restatement in the next open month."
            )
        return rows


def forget_bills(settings: Settings) -> int:
    """Return the number of files that were stored."""
    with exclusive(settings.folder), working_file(settings) as connection:
        raw.declare_tables(connection)
        files, status = bills.forget_all(connection), read_status(settings.folder)
        status.bills = []
        write_status(settings.folder, status)
        shutil.rmtree(settings.folder.downloads, ignore_errors=True)
        return files


def _delete(connection: Connection, vendor: str, account: str) -> int:
    for table in ("accounts", "loaded_days", "load_runs"):
        connection.execute(
            f"delete from meta.{table} where vendor = ? and account = ?", [vendor, account]
        )
    tables = connection.execute(
        "select table_name from duckdb_columns() where schema_name = ? and column_name = 'account'",
        [f"raw_{vendor}"],
    ).fetchall()
    statements = [
        f"delete from raw_{vendor}.{quoted(name)} where account = ?" for (name,) in tables
    ]
    return sum(connection.execute(sql, [account]).fetchall()[0][0] for sql in statements)
