"""Opens the working file, and brings its tables up to this release's format."""

import re
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import duckdb
from duckdb import DuckDBPyConnection as Connection

from usagemart.errors import Failure
from usagemart.folders import replace_durably
from usagemart.interrupts import stopped_by
from usagemart.settings import Settings

FORMAT_VERSION = 1
PATIENCE_SECONDS = 5

META_TABLES = Path(__file__).with_name("meta.sql")


@contextmanager
def transaction(connection: Connection) -> Iterator[None]:
    connection.begin()
    try:
        yield
    except BaseException:
        with suppress(duckdb.Error):
            connection.rollback()
        raise
    connection.commit()


@contextmanager
def working_file(settings: Settings) -> Iterator[Connection]:
    """Open the working file. The caller holds the data folder's lock."""
    folder = settings.folder
    if not folder.working.exists():
        _create(folder.scratch / folder.working.name, folder.working)
    connection = _connect(folder.working, settings.memory_limit_mb)
    with connection, stopped_by(connection.interrupt):
        _check_format(connection, folder.working)
        connection.execute("set global timezone = 'UTC'")
        with transaction(connection):
            connection.execute(META_TABLES.read_text())
        yield connection


def _create(draft: Path, path: Path) -> None:
    """Make the file aside, so that a run killed now leaves no half-written header."""
    with duckdb.connect(draft) as connection:
        connection.execute("create schema meta")
        connection.execute(f"create table meta.format as select {FORMAT_VERSION} as version")
    path.with_name(f"{path.name}.wal").unlink(missing_ok=True)
    replace_durably(draft, path)


def _connect(path: Path, memory_limit_mb: int) -> Connection:
    gives_up_at = time.monotonic() + PATIENCE_SECONDS
    while True:
        try:
            return duckdb.connect(path, config={"memory_limit": f"{memory_limit_mb}MB"})
        except duckdb.IOException as error:
            if not is_lock_conflict(error):
                raise Failure(f"{path} cannot be opened: {error}") from error
            if time.monotonic() > gives_up_at:
                raise held_by_another(path, str(error)) from error
            time.sleep(0.2)


def is_lock_conflict(error: object) -> bool:
    return bool(re.search("Conflicting lock|set lock|already open in", str(error)))


def held_by_another(path: Path, error: str) -> Failure:
    holder = re.search(r"(?:held|open) in\s+(.+?\(PID \d+\))", error)
    return Failure(
        f"{path} is open in {holder[1] if holder else 'another program'}. Close it there and run "
        "again; nothing is lost. Query usage.duckdb instead, which never blocks a load."
    )


def _check_format(connection: Connection, path: Path) -> None:
    try:
        [(version,)] = connection.execute("select max(version) from meta.format").fetchall()
    except duckdb.CatalogException:
        raise Failure(f"{path} was not made by usagemart. Move it away.") from None
    if version > FORMAT_VERSION:
        raise Failure(
            f"{path} has format version {version}, from a newer usagemart; this one reads up to "
            f"{FORMAT_VERSION}. Upgrade usagemart. The data was left as it is."
        )
