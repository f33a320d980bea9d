"""Stores the rows of the users' input files, for dbt to read."""

import pyarrow as pa
from duckdb import DuckDBPyConnection as Connection

from usagemart.inputs import Inputs
from usagemart.inputs.files import FILES
from usagemart.listener import Listener
from usagemart.warehouse.database import transaction


def store_inputs(connection: Connection, inputs: Inputs, listener: Listener) -> None:
    with transaction(connection):
        for name in (file.name for file in FILES):
            [(had,)] = connection.execute(f"delete from inputs.{name}").fetchall()
            if had and name not in inputs:
                listener.warn(f"inputs/{name}.csv is gone, so its {had} row(s) no longer apply.")
            schema = connection.table(f"inputs.{name}").to_arrow_table().schema
            rows = pa.Table.from_pylist(inputs.get(name, []), schema)
            connection.from_arrow(rows).insert_into(f"inputs.{name}")
