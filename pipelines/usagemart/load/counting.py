"""Stores which rows of the bills count."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from functools import cache, partial

import pyarrow as pa
from duckdb import DuckDBPyConnection as Connection

from usagemart.extract.columns import CURRENCY
from usagemart.extract.feeds import Daily
from usagemart.listener import Listener
from usagemart.quoting import quoted
from usagemart.sources import VENDORS, vendor_named
from usagemart.sources.bills.counting import resolve_overlaps
from usagemart.sources.bills.formats import NAMED
from usagemart.sources.bills.records import Counted, File, Resolution, as_table
from usagemart.sources.bills.stored_rows import StoredRows
from usagemart.warehouse.database import transaction
from usagemart.warehouse.result import Result
from usagemart.warehouse.status import BillStatus

MOST_MESSAGES = 20
# Before the first use that an API still has, it may have forgotten what a file holds.
API_DAYS = """
    with first_use as (select account, min(day) as first_day from ({rows}) group by all)
    select distinct account, day from meta.loaded_days left join first_use using (account)
    where vendor = ? and list_contains(?::varchar[], feed) and day >= first_day
"""


def count(connection: Connection, result: Result, listener: Listener) -> None:
    """Decide what counts. A problem fails the run that read the folder, and warns any other."""
    with transaction(connection):
        resolution = recount(connection)
    for note in first_few(_news(resolution, {bill.path for bill in result.new_bills})):
        listener.warn(note)
    messages = dict.fromkeys(problem.message for problem in resolution.problems)
    for message in first_few(list(messages)):
        (result.errors.append if result.has_read_bills else listener.warn)(message)
    result.status.bills = statuses(connection)


def _news(resolution: Resolution, new_paths: set[str]) -> list[str]:
    """Say once for each cause what new files leave out, of themselves or of others."""
    failed = {problem.path for problem in resolution.problems}
    by_reason = defaultdict(set)
    for row in resolution.exclusions:
        if {row.path, row.other} & new_paths and row.path not in failed:
            by_reason[row.reason].add(row.path)
    return [
        f"{min(paths)}{f' and {len(paths) - 1} more' * (len(paths) > 1)}: {reason}."
        for reason, paths in by_reason.items()
    ]


def statuses(connection: Connection) -> list[BillStatus]:
    rows = connection.execute(
        "select vendor, account, count(distinct path), max(day) from raw_bills.counted "
        "group by all order by all"
    ).fetchall()
    return [BillStatus(*row) for row in rows]


def names(connection: Connection) -> tuple[list[str], list[str]]:
    """Return the vendors and the teams that bills name."""
    vendors = connection.execute(
        "select vendor from raw_bills.file_days union select vendor from raw_bills.coverage"
    ).fetchall()
    teams = connection.execute(
        "select min(team) from raw_bills.charges where team is not null group by lower(team)"
    ).fetchall()
    return sorted(vendor for (vendor,) in vendors), sorted(team for (team,) in teams)


def stored_files(connection: Connection) -> list[File]:
    rows = connection.sql("from raw_bills.files order by path").to_arrow_table().to_pylist()
    return [File(**row) for row in rows]


def recount(connection: Connection) -> Resolution:
    api_days = cache(partial(_api_days, connection))
    resolution = resolve_overlaps(
        stored_files(connection),
        StoredRows(connection),
        lambda vendor, format: api_days(vendor, format.name),
    )
    _rewrite_days(connection, resolution.counted)
    for name in ("exclusions", "coverage", "problems"):
        replace_records(connection, name, getattr(resolution, name))
    return resolution


def _rewrite_days(connection: Connection, counted: Iterable[Counted]) -> None:
    """Store what counts, on the days that differ. Only this changes what models see.

    A file's rows never change under their file_id, and are read through `counted` alone.
    """
    connection.register("now_counted", as_table("counted", counted))
    rows = connection.execute(
        "select day from (from now_counted except from raw_bills.counted) "
        "union select day from (from raw_bills.counted except from now_counted)"
    ).fetchall()
    if days := [day for (day,) in rows]:
        changed = "where day in (select unnest(?::date[]))"
        connection.execute(f"delete from raw_bills.counted {changed}", [days])
        connection.execute(f"insert into raw_bills.counted from now_counted {changed}", [days])
    connection.unregister("now_counted")


def replace_records(connection: Connection, name: str, records: Iterable[object]) -> None:
    connection.register("new_records", as_table(name, records))
    connection.execute(f"delete from raw_bills.{name}")
    connection.execute(f"insert into raw_bills.{name} by name from new_records")
    connection.unregister("new_records")


def _api_days(connection: Connection, name: str, format: str) -> dict[str, set[date]]:
    if name not in VENDORS:
        return {}
    vendor, wanted = vendor_named(name), NAMED[format].api_feeds
    feeds = [feed for feed in vendor.feeds if isinstance(feed, Daily)]
    if wanted is not None:
        feeds = [feed for feed in feeds if feed.name in wanted]
    has_money = vendor.currency or any(c.kind is CURRENCY for f in feeds for c in f.columns)
    if not feeds or (wanted is None and not has_money):
        return {}
    rows = " union all ".join(
        f"select account, day from raw_{name}.{quoted(f.name)} where {_shows_use(f)}" for f in feeds
    )
    parameters = [name, [feed.name for feed in feeds]]
    days = defaultdict(set)
    for account, day in connection.execute(API_DAYS.format(rows=rows), parameters).fetchall():
        days[account].add(day)
    return dict(days)


def _shows_use(feed: Daily) -> str:
    """A forgotten day may be answered with zeros, though not with events."""
    if feed.id_column:
        return "true"
    types = {column.name: column.kind.arrow_type for column in feed.columns}
    numbers = [
        name for name, t in types.items() if pa.types.is_decimal(t) or pa.types.is_integer(t)
    ]
    return " or ".join(f"{quoted(name)} != 0" for name in numbers) or "true"


def first_few(messages: list[str]) -> list[str]:
    more = len(messages) - MOST_MESSAGES
    return messages[:MOST_MESSAGES] + [f"and {more} more."] * (more > 0)
