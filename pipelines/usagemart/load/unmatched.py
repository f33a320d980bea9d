"""Warns of names in the inputs that match nothing. The dbt project knows which those are."""

import duckdb
from duckdb import DuckDBPyConnection as Connection

from usagemart.inputs import MOST_PROBLEMS, Inputs
from usagemart.listener import Listener

UNMATCHED = """
    select input, line, kind, name, nearest from intermediate.int_unmatched_names
    order by input, line, kind
"""


def warn_of_unmatched(connection: Connection, inputs: Inputs, listener: Listener) -> None:
    if not any(inputs.values()):
        return
    try:
        rows = connection.execute(UNMATCHED).fetchall()
    except (duckdb.CatalogException, duckdb.BinderException):
        # The project is older than the model, or its owner has changed it.
        return
    warnings, people = [], []
    for file, line, kind, name, nearest in rows:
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
