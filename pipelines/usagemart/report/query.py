"""Runs a user's query."""

from typing import Any

import duckdb
from duckdb import DuckDBPyConnection as Connection

from usagemart.errors import BadSettings

READING = (duckdb.StatementType.SELECT, duckdb.StatementType.EXPLAIN)


def run_query(connection: Connection, sql: str) -> tuple[list[str], list[tuple[Any, ...]]]:
    """Return the column names, made unique, and the rows."""
    try:
        statements = connection.extract_statements(sql)
        # DuckDB expands a pivot into several statements, the last of which is the query.
        if not statements or statements[-1].type not in READING:
            raise BadSettings("only a query can be run: the published file is read-only.")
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
