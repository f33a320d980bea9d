"""Stores which rows of the bills count."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from pathlib import Path

import pyarrow as pa
from duckdb import DuckDBPyConnection as Connection

from usagemart.extract.columns import CURRENCY
from usagemart.extract.feeds import Daily
from usagemart.listener import Listener
from usagemart.quoting import quoted
from usagemart.sources import VENDORS, bills, vendor_named
from usagemart.sources.bills.counting import resolve_overlaps
from usagemart.sources.bills.formats import NAMED
from usagemart.sources.bills.records import Counted, CountingBasis, File, as_table
from usagemart.sources.bills.stored_rows import StoredRows
from usagemart.sources.bills.vendor_names import usual_name
from usagemart.warehouse.database import transaction
from usagemart.warehouse.result import Result
from usagemart.warehouse.status import BillStatus
from usagemart.warehouse.versions import digest

MOST_MESSAGES = 20
# Before the first use that an API still has, it may have forgotten what a file holds.
API_DAYS = """
    with first_use as (select account, min(day) as first_day from ({rows}) group by all)
    select distinct account, day from meta.loaded_days left join first_use using (account)
    where vendor = ? and list_contains(?::varchar[], feed) and day >= first_day
"""
VENDORS_AND_FORMATS = """
    select distinct vendor, format
    from raw_bills.files inner join raw_bills.file_days using (file_id)
    order by all
"""
# Once for each cause, what new files leave out of themselves or of others.
NEWS = """
    select min(path), count(distinct path) - 1, reason from raw_bills.exclusions
    anti join raw_bills.problems using (path)
    where list_has_any([path, other], $new::varchar[])
    group by reason order by all
"""


def count(connection: Connection, result: Result, listener: Listener) -> None:
    """Decide what counts. A problem fails the run that read the folder, and warns any other."""
    with transaction(connection):
        recount(connection)
    news = connection.execute(NEWS, {"new": [bill.path for bill in result.new_bills]}).fetchall()
    notes = [f"{path}{f' and {more} more' * (more > 0)}: {reason}." for path, more, reason in news]
    for note in first_few(notes):
        listener.warn(note)
    problems = connection.execute("select message from raw_bills.problems").fetchall()
    for message in first_few([message for (message,) in dict.fromkeys(problems)]):
        (result.errors.append if result.has_read_bills else listener.warn)(message)
    result.status.bills = statuses(connection)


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


def recount(connection: Connection) -> None:
    """Files that overlap are compared charge by charge, so that is done only after a change."""
    files = stored_files(connection)
    api_days = {
        (vendor, format): _api_days(connection, usual_name(vendor), format)
        for vendor, format in connection.execute(VENDORS_AND_FORMATS).fetchall()
    }
    by_api = [
        (*key, account, sorted(days))
        for key, accounts in api_days.items()
        for account, days in sorted(accounts.items())
    ]
    basis = CountingBasis(digest([_code(), files, by_api]))
    if connection.execute("from raw_bills.counting_basis").fetchall() == [(basis.digest,)]:
        return
    resolution = resolve_overlaps(files, StoredRows(connection), api_days)
    _rewrite_days(connection, resolution.counted)
    for name in ("exclusions", "coverage", "problems"):
        replace_records(connection, name, getattr(resolution, name))
    # Any row in raw_bills would mean that the dbt project has to read bills.
    replace_records(connection, "counting_basis", [basis] if files else [])


def _code() -> list[bytes]:
    """A checkout's rules may change while its version stays."""
    return [path.read_bytes() for path in sorted(Path(bills.__file__).parent.rglob("*.py"))]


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
