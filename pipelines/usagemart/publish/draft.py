"""The next published file: a copy of the last with what has changed, or else written anew.

The last file is never written to, since readers have it open.
"""

import os
import shutil
import sys
import threading
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from datetime import datetime
from typing import Self

import duckdb
from duckdb import DuckDBPyConnection as Connection
from msgspec.structs import replace

from usagemart.errors import Failure
from usagemart.folders import DataFolder
from usagemart.interrupts import raise_if_interrupted
from usagemart.publish import tables
from usagemart.publish.versions import (
    PublishedVersions,
    forget_copies,
    read_published,
    save_published,
    seal_of,
)
from usagemart.quoting import literal
from usagemart.warehouse.database import transaction
from usagemart.warehouse.marts import Mart, Versions
from usagemart.warehouse.status import StaleTable

# The oldest format that DuckDB writes. BI drivers embed old versions, which read no newer one.
STORAGE_VERSION = "v1.0.0"
PLACE = "usage.duckdb"
# Replaced rows leave holes. Once the file has grown this much, it is written anew without them.
MOST_GROWTH = 1.3
COPY_NICENESS = 10
UNPUBLISHABLE = (Failure, duckdb.DataError, duckdb.ProgrammingError)


class Draft:
    def __init__(self, folder: DataFolder) -> None:
        self.path = folder.scratch / folder.published.name
        self._published = folder.published
        self._held = PublishedVersions()
        self._pool = ThreadPoolExecutor(1)
        self._copying: Future[None] | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._pool.shutdown()

    def warm_up(self, connection: Connection) -> None:
        """Start to copy the last file while the vendors are asked, if it has large tables."""
        held = read_published(connection, PLACE)
        if held.seals.get("file") != seal_of(self._published):
            # The folder may be a restored backup, whose records of other copies are old too.
            forget_copies(connection)
        elif self._published.stat().st_size <= int(held.seals["size"]) * MOST_GROWTH and any(
            version.periods for version in held.versions.values()
        ):
            self._held, self._copying = held, self._pool.submit(self._copy_last)

    def write(
        self, connection: Connection, marts: Sequence[Mart], last_published_at: datetime | None
    ) -> tuple[list[Mart], list[StaleTable]]:
        """Return the marts that were written, and those that keep their last tables."""
        held = self._held.versions if self._can_go_on(marts) else {}
        if not held:
            self.path.unlink(missing_ok=True)
            self._held = PublishedVersions()
        options = f"storage_version '{STORAGE_VERSION}'"
        connection.execute(f"attach {literal(self.path)} as draft ({options})")
        tables.drop_all_but(connection, marts)
        own = [_tried(connection, mart, held) for mart in marts if not mart.is_shipped]
        stale = [mart for mart in own if mart.stale_because]
        if stale and not held:
            tables.copy_from_last_file(connection, self._published, self.path.parent, stale)
        # Before the shipped marts, since rpt_stale_tables lists them.
        stale_tables = tables.note_stale(connection, stale, last_published_at)
        shipped = [mart for mart in marts if mart.is_shipped]
        with transaction(connection):
            for mart in shipped:
                try:
                    tables.write(connection, mart, held)
                except UNPUBLISHABLE as error:
                    raise Failure(
                        f"{mart.label} cannot be published, so nothing was: {error}"
                    ) from error
        # An explicit checkpoint reports a full disk; the one that `detach` makes may not.
        connection.execute("checkpoint draft")
        connection.execute("detach draft")
        return [*shipped, *(mart for mart in own if not mart.stale_because)], stale_tables

    def note_published(self, connection: Connection, marts: Sequence[Mart]) -> None:
        size = self._held.seals.get("size", str(self._published.stat().st_size))
        versions = {mart.label: mart.version for mart in marts if mart.version}
        seals = {"file": seal_of(self._published), "size": size}
        save_published(connection, PLACE, PublishedVersions(versions, seals))

    def _can_go_on(self, marts: Sequence[Mart]) -> bool:
        """The copy must be whole, and some large table must still hold."""
        return (
            self._copying is not None
            and self._copying.exception() is None
            and self._held.seals["file"] == seal_of(self._published)
            and any(mart.changed_since(self._held.versions) for mart in marts)
        )

    def _copy_last(self) -> None:
        # The copy is not needed until the models are built. Only Linux has a priority by thread.
        if sys.platform == "linux":
            with suppress(OSError):
                os.setpriority(os.PRIO_PROCESS, threading.get_native_id(), COPY_NICENESS)
        with self._published.open("rb") as last, self.path.open("wb") as draft:
            # Some file systems share the blocks instead of copying them.
            with suppress(OSError, AttributeError):
                while os.copy_file_range(last.fileno(), draft.fileno(), 1 << 30):
                    pass
            shutil.copyfileobj(last, draft)
            draft.flush()
            os.fsync(draft.fileno())


def _tried(connection: Connection, mart: Mart, held: Versions) -> Mart:
    """Write a mart that can fail alone, as a view does whose rows only now are read."""
    try:
        if not mart.stale_because:
            with transaction(connection):
                tables.write(connection, mart, held)
    except UNPUBLISHABLE as error:
        raise_if_interrupted()
        cause = str(error).splitlines()[0].rstrip(".")
        return replace(mart, stale_because=f"it cannot be published: {cause}")
    return mart
