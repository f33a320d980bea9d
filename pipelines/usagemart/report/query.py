"""Runs a user's query. The connection, which is read-only, is what keeps it harmless."""

from typing import Any

import duckdb
from duckdb import DuckDBPyConnection as Connection

from usagemart.errors import BadSettings


def run_query(connection: Connection, sql: str) -> tuple[list[str], list[tuple[Any, ...]]]:
    """Return the column names, made unique, and the rows."""
    try:
        if not connection.extract_statements(sql):
            raise BadSettings("the query is empty.")
        result = connection.execute(sql)
        rows = result.fetchall()
    except duckdb.Error as error:
        raise BadSettings(str(error)) from None
    names: list[str] = []
    for name, *_ in result.description:
        while name in names:
            name += "_"
        names.append(name)
    return names, rows
