"""Warns of inputs that match nothing, or that a bill repeats. The dbt project finds both."""

from typing import Any

import duckdb
from duckdb import DuckDBPyConnection as Connection

from usagemart.inputs import MOST_PROBLEMS, Inputs
from usagemart.listener import Listener

UNMATCHED = """
    select input, line, kind, name, nearest from intermediate.int_unmatched_names
    order by input, line, kind
"""
REPEATED = "select message from fct_alerts where alert_type = 'fee_counted_twice' order by all"


def warn_of_unmatched(connection: Connection, inputs: Inputs, listener: Listener) -> None:
    if not any(inputs.values()):
        return
    for (message,) in _rows(connection, REPEATED):
        listener.warn(message)
    warnings, people = [], []
    for file, line, kind, name, nearest in _rows(connection, UNMATCHED):
        if kind == "address" and not nearest:
            people.append((file, line, name))
        else:
            hint = f" The nearest is {nearest!r}." if nearest else ""
            warnings.append(f"{inputs.where(file, line)}: no {kind} {name!r} is known.{hint}")
    for warning in warnings[:MOST_PROBLEMS]:
        listener.warn(warning)
    if more := warnings[MOST_PROBLEMS:]:
        listener.warn(f"{len(more)} more name(s) match nothing. int_unmatched_names lists them.")
    for file, line, name in people[:1]:
        listener.warn(
            f"{inputs.where(file, line)}: {len(people)} address(es), from {name!r} on, have no use "
            "at any vendor, while others that have use are in no team."
        )


def _rows(connection: Connection, sql: str) -> list[tuple[Any, ...]]:
    try:
        return connection.execute(sql).fetchall()
    except (duckdb.CatalogException, duckdb.BinderException):
        # The project is older than the model, or its owner has changed it.
        return []
