"""Keeps raw_bills in step with the folder of bills."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from contextlib import closing
from datetime import date
from functools import cache, partial
from pathlib import Path
from tempfile import TemporaryDirectory

import dlt
import pyarrow as pa
from duckdb import DuckDBPyConnection as Connection

from usagemart.errors import Failure, root_cause
from usagemart.extract.columns import CURRENCY
from usagemart.extract.feeds import Daily
from usagemart.listener import Listener
from usagemart.quoting import quoted
from usagemart.settings import Settings
from usagemart.sources import VENDORS, vendor_named
from usagemart.sources.bills import resource
from usagemart.sources.bills.formats import NAMED, ROW_TABLES
from usagemart.sources.bills.reader import Reader
from usagemart.sources.bills.records import Counted, File, FileDay, Settlement, as_table
from usagemart.sources.bills.rules import Rules
from usagemart.sources.bills.scan import scan
from usagemart.sources.bills.settle import settle
from usagemart.warehouse.database import transaction
from usagemart.warehouse.pipelines import throwaway_pipeline
from usagemart.warehouse.records import register_accounts
from usagemart.warehouse.result import NewBill, Result
from usagemart.warehouse.status import BillStatus
from usagemart.warehouse.versions import note_changed_days

MOST_WAITING_ROWS = 500_000
MOST_MESSAGES = 20
# Before the first use that an API still has, it may have forgotten what a file holds.
API_DAYS = """
    with first_use as (select account, min(day) as first_day from ({rows}) group by all)
    select distinct account, day from meta.loaded_days left join first_use using (account)
    where vendor = ? and list_contains(?::varchar[], feed) and day >= first_day
"""


def read_folder(
    connection: Connection, settings: Settings, result: Result, listener: Listener
) -> None:
    """Store the rows of new and changed files, and the record of all."""
    stored, landing = _files(connection), _Landing(connection, settings)
    rules = Rules(settings.bills, settings.team_tag, settings.date_order, settings.decimal_mark)
    _drop_unrecorded(connection)
    with (
        TemporaryDirectory(dir=settings.folder.scratch) as scratch,
        closing(
            Reader(rules, stored, landing.keep, Path(scratch), settings.memory_limit_mb)
        ) as reader,
    ):
        files, errors = scan(settings.bills_folder, stored, reader)
    landing.flush()
    if sorted(files, key=lambda file: file.path) != stored:
        with transaction(connection):
            _replace(connection, "files", files)
            _count(connection)
            _drop_unrecorded(connection)
    before = {(file.path, file.file_id, file.note) for file in stored}
    new = [file for file in files if (file.path, file.file_id, file.note) not in before]
    if files and not settings.accounts:
        for label in register_accounts(connection, []):
            listener.warn(f"{label} no longer has a credential. Its data stays as it is.")
    result.errors += errors
    result.has_read_bills = bool(files)
    result.new_bills = [
        NewBill(f.path, f.accounts, f.row_count, f.first_day, f.last_day, f.total)
        for f in new
        if f.file_id
    ]
    for message in _few([f"{file.path} is not read: {file.note}." for file in new if file.note]):
        listener.warn(message)
    for path in _few(sorted({f.path for f in stored if f.row_count} - {f.path for f in files})):
        listener.step(f"Removed from the bills: {path}")


def count(connection: Connection, result: Result, listener: Listener) -> None:
    """Decide what counts. A problem fails the run that read the folder, and warns any other."""
    with transaction(connection):
        settled = _count(connection)
    new = {bill.path for bill in result.new_bills}
    for note in _few([note for note, paths in settled.notes.items() if paths & new]):
        listener.warn(note)
    for message in _few(list(dict.fromkeys(problem.message for problem in settled.problems))):
        (result.errors.append if result.has_read_bills else listener.warn)(message)
    result.status.bills = statuses(connection)


def forget_all(connection: Connection) -> int:
    """Return the number of files that were stored."""
    with transaction(connection):
        [(files,)] = connection.execute("delete from raw_bills.files").fetchall()
        _count(connection)
        _drop_unrecorded(connection)
    return int(files)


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


class _Landing:
    """Gathers the rows of many files, since a commit has a fixed cost."""

    def __init__(self, connection: Connection, settings: Settings) -> None:
        self._connection, self._settings = connection, settings
        self._waiting: dict[str, list[pa.Table]] = defaultdict(list)
        self._rows = 0

    def keep(self, name: str, rows: pa.Table) -> None:
        if len(rows):
            self._waiting[name].append(rows)
            self._rows += len(rows)
        if self._rows >= MOST_WAITING_ROWS:
            self.flush()

    def flush(self) -> None:
        if not self._waiting:
            return
        for name in self._waiting.keys() & ROW_TABLES:
            days = {day for rows in self._waiting[name] for day in rows["day"].unique().to_pylist()}
            note_changed_days(self._connection, f'"raw_bills".{quoted(name)}', days)
        resources = [resource(name, tables, "append") for name, tables in self._waiting.items()]
        self._waiting, self._rows = defaultdict(list), 0
        destination = dlt.destinations.duckdb(self._connection)
        try:
            with throwaway_pipeline(self._settings, destination, "raw_bills") as pipeline:
                pipeline.run(resources, loader_file_format="parquet")
        except Exception as error:
            raise Failure(
                f"bills could not be stored in {self._settings.folder.working}: "
                f"{root_cause(error)}. What was stored before is kept."
            ) from error


def _files(connection: Connection) -> list[File]:
    rows = connection.sql("from raw_bills.files order by path").to_arrow_table().to_pylist()
    return [File(**row) for row in rows]


def _count(connection: Connection) -> Settlement:
    api_days = cache(partial(_api_days, connection))
    settled = settle(
        _files(connection),
        partial(_days_of, connection),
        lambda vendor, format: api_days(vendor, format.name),
    )
    _rewrite_days(connection, settled.counted)
    _replace(connection, "coverage", settled.coverage)
    _replace(connection, "problems", settled.problems)
    return settled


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


def _replace(connection: Connection, name: str, records: Iterable[object]) -> None:
    connection.register("new_records", as_table(name, records))
    connection.execute(f"delete from raw_bills.{name}")
    connection.execute(f"insert into raw_bills.{name} by name from new_records")
    connection.unregister("new_records")


def _drop_unrecorded(connection: Connection) -> None:
    """Delete the rows of files that are gone, and of those that a killed run did not record."""
    for name in [*ROW_TABLES, "file_days"]:
        connection.execute(
            f"delete from raw_bills.{name} where file_id not in "
            "(select file_id from raw_bills.files where file_id is not null)"
        )


def _days_of(connection: Connection, ids: Collection[str]) -> list[FileDay]:
    sql = "from raw_bills.file_days where file_id in (select unnest(?::varchar[])) order by all"
    return [FileDay(*row) for row in connection.execute(sql, [list(ids)]).fetchall()]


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
        f"select account, day from raw_{name}.{quoted(f.name)}" for f in feeds
    )
    parameters = [name, [feed.name for feed in feeds]]
    days = defaultdict(set)
    for account, day in connection.execute(API_DAYS.format(rows=rows), parameters).fetchall():
        days[account].add(day)
    return dict(days)


def _few(messages: list[str]) -> list[str]:
    more = len(messages) - MOST_MESSAGES
    return messages[:MOST_MESSAGES] + [f"and {more} more."] * (more > 0)
