"""Copies the marts to a folder of Parquet files."""

from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

import duckdb
from duckdb import DuckDBPyConnection as Connection

from usagemart.errors import Failure
from usagemart.folders import draft_of, replace_durably
from usagemart.publish import types
from usagemart.publish.names import parquet_file
from usagemart.publish.versions import read_published, save_published, seal_of
from usagemart.quoting import literal
from usagemart.warehouse.marts import Mart


def copy(folder: Path, connection: Connection, marts: Sequence[Mart]) -> dict[str, Exception]:
    """Write every changed file before renaming any, so a full disk leaves the old set whole."""
    failed: dict[str, Exception] = {}
    written, record = [], f"parquet {folder}"
    held = read_published(connection, record)
    with ExitStack() as drafts:
        for mart in marts:
            file = folder / parquet_file(mart)
            if mart.is_in(held.versions) and held.seals[mart.label] == seal_of(file):
                continue
            draft = drafts.enter_context(draft_of(file))
            try:
                _write(connection, mart, draft)
                written.append((mart, draft, file))
            except (Failure, duckdb.DataError, duckdb.ProgrammingError) as error:
                failed[mart.label] = error
        for mart, draft, file in written:
            try:
                replace_durably(draft, file)
                held.note(mart, seal_of(file))
            except OSError as error:
                failed[mart.label] = error
    save_published(connection, record, held)
    return failed


def _write(connection: Connection, mart: Mart, file: Path) -> None:
    rows = types.select(connection, mart, types.PARQUET)
    connection.execute(f"copy ({rows}) to {literal(file)} (format parquet)")
