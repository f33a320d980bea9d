"""The next published file: a copy of the last with what has changed, or else written anew.

The last file is never written to, since readers have it open.
"""

import os
import shutil
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import Self

import duckdb
from duckdb import DuckDBPyConnection as Connection

from usagemart.errors import Failure
from usagemart.folders import DataFolder
from usagemart.publish import types
from usagemart.publish.held import Held, forget_copies, read_held, save_held, seal_of
from usagemart.quoting import literal, quoted
from usagemart.warehouse.database import transaction
from usagemart.warehouse.marts import Mart, Versions

# The oldest format that DuckDB writes. BI drivers embed old versions, which read no newer one.
STORAGE_VERSION = "v1.0.0"
PLACE = "published file"
# Replaced rows leave holes. Once the file has grown this much, it is written anew without them.
MOST_GROWTH = 1.3


class Draft:
    def __init__(self, folder: DataFolder) -> None:
        self.path = folder.scratch / folder.published.name
        self._published = folder.published
        self._held = Held()
        self._pool = ThreadPoolExecutor(1)
        self._copying: Future[None] | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._pool.shutdown()

    def warm_up(self, connection: Connection) -> None:
        """Start to copy the last file while the vendors are asked, if it has large tables."""
        held = read_held(connection, PLACE)
        if held.seals.get("file") != seal_of(self._published):
            # The folder may be a restored backup, whose records of other copies are old too.
            forget_copies(connection)
        elif self._published.stat().st_size <= int(held.seals["size"]) * MOST_GROWTH and any(
            version.periods for version in held.versions.values()
        ):
            self._held, self._copying = held, self._pool.submit(self._copy_last)

    def write(self, connection: Connection, marts: Sequence[Mart]) -> None:
        held = self._held.versions if self._can_go_on(marts) else {}
        if not held:
            self.path.unlink(missing_ok=True)
            self._held = Held()
        options = f"storage_version '{STORAGE_VERSION}'"
        connection.execute(f"attach {literal(self.path)} as draft ({options})")
        with transaction(connection):
            for mart in marts:
                try:
                    _write(connection, mart, held)
                except (Failure, duckdb.DataError, duckdb.ProgrammingError) as error:
                    raise Failure(
                        f"{mart.label} cannot be published, so nothing was: {error}"
                    ) from error
        # An explicit checkpoint reports a full disk; the one that `detach` makes may not.
        connection.execute("checkpoint draft")
        connection.execute("detach draft")

    def note_published(self, connection: Connection, marts: Sequence[Mart]) -> None:
        size = self._held.seals.get("size", str(self._published.stat().st_size))
        versions = {mart.label: mart.version for mart in marts if mart.version}
        seals = {"file": seal_of(self._published), "size": size, "marts": _labels(marts)}
        save_held(connection, PLACE, Held(versions, seals))

    def _can_go_on(self, marts: Sequence[Mart]) -> bool:
        """The copy must be whole and of these marts, and some large table must still hold."""
        return (
            self._copying is not None
            and self._copying.exception() is None
            and self._held.seals["file"] == seal_of(self._published)
            and self._held.seals["marts"] == _labels(marts)
            and any(mart.changed_since(self._held.versions) for mart in marts)
        )

    def _copy_last(self) -> None:
        with self._published.open("rb") as last, self.path.open("wb") as draft:
            # Some file systems share the blocks instead of copying them.
            with suppress(OSError, AttributeError):
                while os.copy_file_range(last.fileno(), draft.fileno(), 1 << 30):
                    pass
            shutil.copyfileobj(last, draft)
            draft.flush()
            os.fsync(draft.fileno())


def _labels(marts: Sequence[Mart]) -> str:
    return " ".join(sorted(mart.label for mart in marts))


def _write(connection: Connection, mart: Mart, held: Versions) -> None:
    if mart.is_in(held):
        return
    table, rows = f"draft.{mart.relation}", types.select(connection, mart, types.DUCKDB_1_1)
    if change := mart.changed_since(held):
        connection.execute(f"delete from {table} where {change.condition()}")
        connection.execute(f"insert into {table} {rows} where {change.condition()}")
        return
    connection.execute(f"create schema if not exists draft.{quoted(mart.schema)}")
    connection.execute(f"create or replace table {table} as {rows}")
    columns = {name.lower() for name in connection.sql(f"from {table}").columns}
    comments = {f"table {table}": mart.description} | {
        f"column {table}.{quoted(name)}": description
        for name, description in mart.columns.items()
        if name.lower() in columns
    }
    statements = [
        f"comment on {subject} is {literal(' '.join(text.split()))}"
        for subject, text in comments.items()
        if text
    ]
    connection.execute(";".join(statements))
