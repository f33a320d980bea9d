"""The months that are closed. They cannot be fetched again."""

from collections.abc import Iterable
from datetime import UTC, date, datetime

from duckdb import DuckDBPyConnection as Connection

from usagemart.errors import BadSettings
from usagemart.warehouse.database import transaction


def closed_months(connection: Connection) -> dict[date, datetime]:
    """Return each closed month, with the time of its close."""
    sql = "select month_start, closed_at from meta.closed_months order by all"
    return dict(connection.execute(sql).fetchall())


def months_with(connection: Connection, vendor: str) -> list[date]:
    sql = "select distinct month_start from meta.closed_chargeback where vendor = ? order by all"
    return [month for (month,) in connection.execute(sql, [vendor]).fetchall()]


def store(connection: Connection, month: date, currency: str, is_forced: bool) -> None:
    """Book all of the month's lines as they were last built, or none."""
    with transaction(connection):
        connection.execute(
            "insert into meta.closed_months values (?, ?, ?, ?)",
            [month, _now(), currency, is_forced],
        )
        connection.execute(
            "insert into meta.closed_chargeback by name "
            "select month_start, team, vendor, amount, restates_month from main.rpt_chargeback "
            "where month_start = ?",
            [month],
        )


def reopen(connection: Connection, month: date) -> None:
    """Move what was booked to the record of reopened months."""
    now = _now()
    with transaction(connection):
        for table in ("months", "chargeback"):
            booked = f"from meta.closed_{table} where month_start = ?"
            connection.execute(
                f"insert into meta.reopened_{table} by name select *, ? as reopened_at {booked}",
                [now, month],
            )
            connection.execute(f"delete {booked}", [month])


def currency_conflict(connection: Connection, currency: str) -> str | None:
    """Booked amounts cannot be converted, and must not be added to those of another currency."""
    found = connection.execute(
        "select reporting_currency, list(month_start order by month_start) "
        "from meta.closed_months where reporting_currency != ? group by all",
        [currency],
    ).fetchone()
    if not found:
        return None
    booked_in, months = found
    return (
        f"months are closed in {booked_in} ({listed(months)}), so nothing was published in "
        f"{currency}. Set reporting_currency back to {booked_in}, or reopen each with "
        "`usagemart close YYYY-MM --undo`."
    )


def refuse_another_currency(connection: Connection, currency: str) -> None:
    if conflict := currency_conflict(connection, currency):
        raise BadSettings(conflict)


def listed(months: Iterable[date]) -> str:
    return ", ".join(f"{month:%Y-%m}" for month in months)


def _now() -> datetime:
    return datetime.now(UTC).replace(tzinfo=None)
