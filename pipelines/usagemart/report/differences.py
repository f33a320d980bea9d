"""How one published file differs from another: in spend, in closed months, and in its tables."""

from collections import defaultdict
from collections.abc import Collection
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from duckdb import DuckDBPyConnection as Connection

from usagemart.quoting import label, quoted
from usagemart.report.published import has_table

SPEND = """
    select
        date_trunc('month', usage_date)::date, vendor,
        sum(reporting_cost), any_value(reporting_currency), bool_or(cost is null)
    from fct_cost
    group by 1, 2
"""
OUTSTANDING = """
    select month_start, team, vendor, outstanding from rpt_restatements where outstanding != 0
"""
COLUMNS = """
    select schema_name, table_name, column_name, data_type from duckdb_columns()
    where database_name = current_database() and not internal
    order by schema_name, table_name, column_index
"""
# It holds the time of the build, so it always differs.
BUILD = ("main", "dim_build")
Tables = dict[tuple[str, str], dict[str, str]]


class Spend(NamedTuple):
    # None if all of it is unpriced.
    amount: Decimal | None
    currency: str
    has_unpriced_use: bool


class Differences(NamedTuple):
    # Each is what differs, and then its value before and after. None stands for no row.
    spend: list[tuple[date, str, Spend | None, Spend | None]]
    # Of a closed month, team and vendor: what the next close would book as a restatement.
    closed_months: list[tuple[date, str | None, str, Decimal, Decimal]]
    # Each table, and what happens to it.
    tables: list[tuple[str, str]]


def compare(before: Connection | None, after: Connection, kept: Collection[str]) -> Differences:
    """The tables that are `kept` would stay as they are, whatever `after` has of them."""
    spend = [
        {(month, vendor): Spend(*rest) for month, vendor, *rest in _rows(side, "fct_cost", SPEND)}
        for side in (before, after)
    ]
    outstanding = [
        {tuple(key): amount for *key, amount in _rows(side, "rpt_restatements", OUTSTANDING)}
        for side in (before, after)
    ]
    old, new = _tables(before), _tables(after)
    changes = [
        (label(*table), change)
        for table in sorted((old.keys() | new.keys()) - {BUILD})
        if label(*table) not in kept
        for change in _changes(table, old, new, before, after)
    ]
    return Differences(_differing(spend, None), _differing(outstanding, Decimal(0)), changes)


def _rows(connection: Connection | None, table: str, sql: str) -> list[Any]:
    return connection.execute(sql).fetchall() if connection and has_table(connection, table) else []


def _differing(sides: list[dict[Any, Any]], missing: object) -> list[Any]:
    old, new = sides
    pairs = [(*key, old.get(key, missing), new.get(key, missing)) for key in old | new]
    return sorted((pair for pair in pairs if pair[-2] != pair[-1]), key=_in_order)


def _in_order(pair: tuple[Any, ...]) -> list[str]:
    return [str(part or "") for part in pair[:-2]]


def _tables(connection: Connection | None) -> Tables:
    tables: Tables = defaultdict(dict)
    for schema, name, column, kind in connection.execute(COLUMNS).fetchall() if connection else []:
        tables[schema, name][column] = kind
    return dict(tables)


def _changes(
    table: tuple[str, str], old: Tables, new: Tables, before: Connection | None, after: Connection
) -> list[str]:
    if not before or table not in old:
        return ["is new"]
    if table not in new:
        return ["goes"]
    was, now = old[table], new[table]
    changes = [f"gains the column {name}" for name in now if name not in was]
    changes += [f"loses the column {name}" for name in was if name not in now]
    shared = [name for name in now if name in was]
    changes += [f"{n} changes from {was[n]} to {now[n]}" for n in shared if was[n] != now[n]]
    relation = ".".join(map(quoted, table))
    columns = ", ".join(["0 as _", *(quoted(name) for name in shared if was[name] == now[name])])
    # As text, since DuckDB's hash takes some values for the same that are not.
    sql = (
        f"select count(*), sum(hash(_row::varchar)) from (select {columns} from {relation}) as _row"
    )
    [(had, old_sum)], [(has, new_sum)] = (side.execute(sql).fetchall() for side in (before, after))
    if had != has:
        changes.append(f"has {has:,} rows in place of {had:,}")
    elif old_sum != new_sum:
        changes.append(f"has other values in its {has:,} rows")
    return changes
