"""The months that are closed. They cannot be fetched again."""

from duckdb import DuckDBPyConnection as Connection

from usagemart.errors import BadSettings


def refuse_another_currency(connection: Connection, currency: str) -> None:
    """Booked amounts cannot be converted, and must not be added to those of another currency."""
    sql = "select reporting_currency from meta.closed_months where reporting_currency != ? limit 1"
    for (booked_in,) in connection.execute(sql, [currency]).fetchall():
        raise BadSettings(
            f"months are closed in {booked_in}, so nothing was published in {currency}. Set "
            f"reporting_currency back to {booked_in}, or reopen them with `usagemart close --undo`."
        )
