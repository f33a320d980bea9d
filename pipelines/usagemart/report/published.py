"""Reads the published file, whoever else has it open."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import duckdb
from duckdb import DuckDBPyConnection as Connection

from usagemart.errors import Failure
from usagemart.folders import DataFolder
from usagemart.interrupts import stopped_by

Record = dict[str, Any]


@contextmanager
def published_file(folder: DataFolder) -> Iterator[Connection]:
    """Open the published file read-only, in UTC, with no way to reach any other file."""
    if not folder.published.exists():
        raise Failure(
            f"nothing is published at {folder.published} yet. Run a load, or run the demo and "
            "set USAGEMART__DATA_DIR=demo."
        )
    with ExitStack() as stack:
        try:
            connection = duckdb.connect(folder.published, read_only=True)
        except duckdb.IOException:
            # A client that opened it for writing shuts readers out, but not a copy.
            aside = Path(stack.enter_context(tempfile.TemporaryDirectory()))
            connection = duckdb.connect(shutil.copy(folder.published, aside), read_only=True)
        stack.enter_context(connection)
        stack.enter_context(stopped_by(connection.interrupt))
        connection.execute("set timezone = 'UTC'")
        connection.execute("set enable_external_access = false; set lock_configuration = true")
        yield connection


def has_table(connection: Connection, table: str, *columns: str) -> bool:
    found = connection.execute(
        "select column_name from duckdb_columns() where schema_name = 'main' and table_name = ?",
        [table],
    ).fetchall()
    return bool(found) and {(column,) for column in columns} <= set(found)


def require_table(connection: Connection, table: str, *columns: str) -> None:
    """Refuse a command whose table, or these columns of it, an older dbt project does not build."""
    if not has_table(connection, table, *columns):
        named = f"{table} with {', '.join(columns)}" if has_table(connection, table) else table
        raise Failure(
            f"this needs the table {named}, which the published file lacks. "
            "Run `usagemart upgrade`, then `usagemart transform`."
        )


def records(connection: Connection, sql: str) -> list[Record]:
    result = connection.execute(sql)
    names = [name for name, *_ in result.description]
    return [dict(zip(names, row, strict=True)) for row in result.fetchall()]
