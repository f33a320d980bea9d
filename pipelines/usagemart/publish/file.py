"""Renames a finished draft into place, safely beside programs that have the last file open."""

import os
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from duckdb import DuckDBPyConnection as Connection

from usagemart.errors import BadSettings, Failure
from usagemart.folders import DataFolder, has_writer, replace_durably
from usagemart.listener import Listener
from usagemart.publish.draft import Draft
from usagemart.warehouse.marts import Mart
from usagemart.warehouse.records import has_loaded_days
from usagemart.warehouse.result import Result
from usagemart.warehouse.status import StaleTable


def refuse_to_publish_nothing(connection: Connection, folder: DataFolder, result: Result) -> None:
    """With no vendor's data stored, publish only if that cannot hide a failure or a loss."""
    if has_loaded_days(connection):
        return
    if result.has_failed:
        raise Failure("no vendor has been loaded yet, so nothing was published.")
    if folder.published.exists() and not result.status.published_at:
        raise BadSettings(
            f"the data behind {folder.published} is missing from {folder.state}. "
            "Restore that from a backup, or run a load. The published file was left as it is."
        )


def publish(
    connection: Connection,
    folder: DataFolder,
    draft: Draft,
    marts: Sequence[Mart],
    listener: Listener,
    last_published_at: datetime | None = None,
) -> tuple[list[Mart], list[StaleTable]]:
    """Return the marts that are now published as they were built, and those that are not."""
    written, stale_tables = draft.write(connection, marts, last_published_at)
    _swap(draft.path, folder, listener)
    draft.note_published(connection, written)
    return written, stale_tables


def _swap(draft: Path, folder: DataFolder, listener: Listener) -> None:
    """Replace the published file so that no log of the old one is replayed into the new one.

    A client that has the old file open for writing may start a log by the new file's name at
    any later time. While one does, a link to nowhere takes that name.
    """
    is_written_to = _track_writers(folder)
    # If the file is a link, some versions of DuckDB keep the log beside it, and some follow it.
    for file in {folder.published, folder.published.resolve()}:
        log = file.with_name(f"{file.name}.wal")
        log.unlink(missing_ok=True)
        if is_written_to:
            with suppress(OSError):
                log.symlink_to(Path("state", "no-such-folder", "writes-are-refused"))
    if is_written_to:
        listener.warn(
            f"a program has {folder.published.name} open for writing. It sees old data until it "
            "reconnects, and cannot save changes. Connect read-only."
        )
    try:
        replace_durably(draft, folder.published)
    except PermissionError as error:
        raise Failure(
            f"{folder.published} cannot be replaced: {error.strerror}. On Windows, close the "
            "programs that have it open, or point them at USAGEMART__PARQUET_DIR."
        ) from error


def _track_writers(folder: DataFolder) -> bool:
    """Say whether any file once published is open for writing, keeping a link to each that is."""
    if os.name != "posix":
        return False
    published = folder.published.resolve()
    is_written_to = has_writer(published)
    if is_written_to:
        with suppress(OSError):
            (folder.state / f"held-{published.stat().st_ino}").hardlink_to(published)
    for held in folder.state.glob("held-*"):
        if has_writer(held):
            is_written_to = True
        else:
            held.unlink()
    return is_written_to
