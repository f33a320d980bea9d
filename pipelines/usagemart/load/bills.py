"""Keeps raw_bills in step with the folder of bills and the buckets."""

import time
from collections import defaultdict
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

import pyarrow as pa
from duckdb import DuckDBPyConnection as Connection

from usagemart.errors import Failure, root_cause
from usagemart.extract.bucket import is_in_bucket
from usagemart.listener import Listener
from usagemart.load.counting import first_few, recount, replace_records, stored_files
from usagemart.quoting import quoted
from usagemart.settings import Settings
from usagemart.sources.bills import resource
from usagemart.sources.bills.folder.buckets import scan_buckets
from usagemart.sources.bills.folder.remote import Patience
from usagemart.sources.bills.folder.scan import scan
from usagemart.sources.bills.formats import ROW_TABLES
from usagemart.sources.bills.reading.reader import Reader
from usagemart.sources.bills.sections import Rules
from usagemart.warehouse.database import transaction
from usagemart.warehouse.pipelines import LocalDuckDb, throwaway_pipeline
from usagemart.warehouse.records import register_accounts
from usagemart.warehouse.result import NewBill, Result
from usagemart.warehouse.versions import note_changed_days

MOST_WAITING_ROWS = 500_000


def read_folder(
    connection: Connection, settings: Settings, result: Result, listener: Listener
) -> None:
    """Store the rows of new and changed files, and the record of all."""
    stored, landing = stored_files(connection), _Landing(connection, settings)
    rules = Rules(
        settings.bills,
        settings.team_tag,
        settings.date_order,
        settings.decimal_mark,
        api_vendors={account.vendor for account in settings.accounts},
    )
    deadline = time.monotonic() + settings.deadline_minutes * 60
    _drop_unrecorded(connection)
    with (
        TemporaryDirectory(dir=settings.folder.scratch) as scratch,
        closing(
            Reader(rules, stored, landing.keep, Path(scratch), settings.memory_limit_mb)
        ) as reader,
    ):
        files, errors = scan_buckets(
            settings.buckets,
            [file for file in stored if is_in_bucket(file.path)],
            reader,
            rules,
            Patience(settings.request_timeout_seconds, deadline),
            settings.folder.downloads,
        )
        in_folder = [file for file in stored if not is_in_bucket(file.path)]
        local_files, local_errors = scan(settings.bills_folder, in_folder, reader)
    files += local_files
    landing.flush()
    if sorted(files, key=lambda file: file.path) != stored:
        with transaction(connection):
            replace_records(connection, "files", files)
            recount(connection)
            _drop_unrecorded(connection)
    before = {(file.path, file.file_id, file.note) for file in stored}
    new = [file for file in files if (file.path, file.file_id, file.note) not in before]
    if files and not settings.accounts:
        for label in register_accounts(connection, []):
            listener.warn(f"{label} no longer has a credential. Its data stays as it is.")
    result.errors += first_few(errors) + local_errors
    result.has_read_bills = bool(files)
    result.new_bills = [
        NewBill(f.path, f.accounts, f.row_count, f.first_day, f.last_day, f.total)
        for f in new
        if f.file_id
    ]
    for message in first_few(
        [f"{file.path} is not read: {file.note}." for file in new if file.note]
    ):
        listener.warn(message)
    for message in first_few([f"{f.path}: {f.warning}." for f in new if f.warning]):
        listener.warn(message)
    for path in first_few(
        sorted({f.path for f in stored if f.row_count} - {f.path for f in files})
    ):
        listener.step(f"Removed from the bills: {path}")


def forget_all(connection: Connection) -> int:
    """Return the number of files that were stored."""
    with transaction(connection):
        [(files,)] = connection.execute("delete from raw_bills.files").fetchall()
        recount(connection)
        _drop_unrecorded(connection)
    return int(files)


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
        destination = LocalDuckDb(self._connection, destination_name="duckdb")
        try:
            with throwaway_pipeline(self._settings, destination, "raw_bills") as pipeline:
                pipeline.run(resources, loader_file_format="parquet")
        except Exception as error:
            raise Failure(
                f"bills could not be stored in {self._settings.folder.working}: "
                f"{root_cause(error)}. What was stored before is kept."
            ) from error


def _drop_unrecorded(connection: Connection) -> None:
    """Delete the rows of files that are gone, and of those that a killed run did not record."""
    for name in [*ROW_TABLES, "file_days"]:
        connection.execute(
            f"delete from raw_bills.{name} where file_id not in "
            "(select file_id from raw_bills.files where file_id is not null)"
        )
