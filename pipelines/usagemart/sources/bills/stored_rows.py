"""Reads from raw_bills what is needed to compare files."""

from collections.abc import Collection, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple

from duckdb import DuckDBPyConnection as Connection

from usagemart.quoting import quoted
from usagemart.sources.bills.format import Format
from usagemart.sources.bills.records import FileDay

CHARGES = """
    select day, scope, min(first_at),
        max(if(last_day is null and end_at > first_at, end_at, day + 1)),
        string_agg(distinct currency, ' ' order by currency),
        coalesce(sum({total}), 0), coalesce(sum({billed}), 0),
        sum(checksum + (hash(1 {keys}) >> 44) * row_count), lower(max({name})),
        list(distinct (last_day, lower({category}), lower({product})))
    from raw_bills.{table} inner join (select unnest($ids::varchar[]) as file_id) using (file_id)
    where vendor = $vendor and account = $account and billing_period is not distinct from $period
    group by day, scope, {instant}
    order by 3, 2
"""


class RowKind(NamedTuple):
    # Only if the rows last longer than a day.
    last_day: date | None
    category: str | None
    product: str | None


class Charges(NamedTuple):
    """A project's or person's rows of one day, or of one instant. They count all, or none."""

    day: date
    # The project or person. It is empty if the rows name none.
    scope: str
    start: datetime
    # Of the rows that last up to a day.
    end: datetime
    currencies: str | None
    total: Decimal
    billed: Decimal
    checksum: int
    scope_name: str | None
    kinds: tuple[RowKind, ...]


class StoredRows:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def days(self, ids: Collection[str]) -> list[FileDay]:
        sql = "from raw_bills.file_days where file_id in (select unnest(?::varchar[])) order by all"
        return [FileDay(*row) for row in self._connection.execute(sql, [list(ids)]).fetchall()]

    def charges(
        self, format: Format, ids: Sequence[str], vendor: str, account: str, period: date | None
    ) -> list[Charges]:
        def column(name: str) -> str:
            return name if name in format.schema.names else "null::varchar"

        sql = CHARGES.format(
            table=quoted(str(format.table)),
            total=format.total or "0",
            billed=format.billed or format.total or "0",
            keys="".join(f", {quoted(c.name)}" for c in format.columns if not c.is_summed),
            name=column("sub_account_name"),
            category=column("charge_category"),
            product=f"coalesce({', '.join(map(column, ('model', 'service_name', 'sku')))})",
            instant="first_at" if format.by_instant else "day",
        )
        values = {"ids": ids, "vendor": vendor, "account": account, "period": period}
        return [
            Charges._make([*row, tuple(map(RowKind._make, kinds))])
            for *row, kinds in self._connection.execute(sql, values).fetchall()
        ]
