"""Loads the marts with a dlt pipeline, into any destination but PostgreSQL."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, suppress
from typing import Any

import dlt
from dlt.common.libs.pyarrow import py_arrow_to_table_schema_columns
from dlt.destinations.job_client_impl import SqlJobClientWithStagingDataset as Client
from dlt.sources import DltResource
from duckdb import DuckDBPyConnection as Connection

from usagemart.errors import Failure
from usagemart.publish import types
from usagemart.publish.names import column_names
from usagemart.publish.versions import Delivered
from usagemart.quoting import quoted
from usagemart.warehouse.marts import Deliveries, Mart
from usagemart.warehouse.versions import Change

NewPipeline = Callable[[], AbstractContextManager[dlt.Pipeline]]

# dlt's `replace` truncates, which a reader's snapshot can see as an empty table. This deletes
# and inserts in one transaction.
REPLACE_ALL = {"disposition": "merge", "strategy": "delete-insert", "destination_scope": "1 = 1"}
# dlt takes an unsigned integer for a signed one of the same width.
TYPES: types.Rules = {
    **types.COMMON,
    "utinyint": "smallint",
    "usmallint": "integer",
    "uinteger": "bigint",
    "ubigint": "decimal(20, 0)",
    "hugeint": "decimal(38, 0)",
}


def copy(
    connection: Connection, new_pipeline: NewPipeline, tables: Deliveries, stamps: Mapping[str, str]
) -> Delivered:
    """After a restore, or a load from another folder, the last load is not ours: send all rows."""
    if stamps != _last_load(new_pipeline):
        tables = {name: (mart, None) for name, (mart, _) in tables.items()}
    return Delivered(_load_all(connection, new_pipeline, tables), _last_load(new_pipeline))


def _last_load(new_pipeline: NewPipeline) -> dict[str, str]:
    # Some destinations cannot be asked, and the table may be gone.
    with suppress(Exception), new_pipeline() as pipeline, pipeline.sql_client() as client:
        loads = client.make_qualified_table_name("_dlt_loads")
        sql = f"select max(load_id) from {loads} where schema_name = '{pipeline.pipeline_name}'"
        return {"load": str(client.execute_sql(sql))}
    return {}


def _load_all(
    connection: Connection, new_pipeline: NewPipeline, tables: Deliveries
) -> dict[str, Exception]:
    """Load all tables at once. If that fails, halve them until the ones at fault stand alone."""
    try:
        with new_pipeline() as pipeline:
            _load(connection, pipeline, tables)
    except Exception as error:
        if len(tables) < 2:
            return {mart.label: error for mart, _ in tables.values()}
    else:
        return {}
    pairs = list(tables.items())
    first, second = (_load_all(connection, new_pipeline, dict(pairs[at::2])) for at in (0, 1))
    return first | second


def _load(connection: Connection, pipeline: dlt.Pipeline, tables: Deliveries) -> None:
    strategies = pipeline.destination.capabilities().supported_merge_strategies or []
    can_merge = "delete-insert" in strategies
    pipeline.extract(
        [_resource(connection, pipeline, name, *parts, can_merge) for name, parts in tables.items()]
    )
    pipeline.normalize()
    with pipeline.destination_client() as client:
        if can_merge and isinstance(client, Client):
            remade = _mend_tables(client, list(tables))
            if any(tables[name][1] for name in remade):
                raise Failure("its table had to be made anew. The next run sends all its rows.")
    pipeline.load()


def _resource(
    connection: Connection,
    pipeline: dlt.Pipeline,
    name: str,
    mart: Mart,
    change: Change | None,
    can_merge: bool,
) -> DltResource:
    columns = types.columns_of(connection, mart)
    names = column_names([column.name for column in columns], pipeline.naming)
    values = [f"{c.as_json or c.under(TYPES)} as {quoted(names[c.name])}" for c in columns]
    rows = f"select {', '.join(values)} from {mart.source}"
    disposition: Any = REPLACE_ALL if can_merge else "replace"
    if change and can_merge:
        rows += f" where {change.condition()}"
        # Some destinations compare no timestamp with a date.
        scope = change.condition(f"cast({names.get(change.column)} as date)")
        disposition = REPLACE_ALL | {"destination_scope": scope}
    hints = py_arrow_to_table_schema_columns(connection.sql(rows).limit(0).to_arrow_table().schema)
    batches = _batches(connection, rows)
    return dlt.resource(batches, name=name, columns=hints, write_disposition=disposition)


def _batches(connection: Connection, rows: str) -> Iterator[Any]:
    with connection.cursor() as cursor:
        reader = cursor.sql(rows).to_arrow_reader(100_000)
        # Without a batch, an emptied table would keep its old rows.
        yield reader.schema.empty_table()
        yield from reader


def _mend_tables(client: Client, names: list[str]) -> set[str]:
    """Make anew the tables that are missing, and those that differ, whose names it returns.

    dlt never changes a column's type, and looks at no table while it has a record of the schema.
    """
    own = client.schema.dlt_table_names()
    with client.with_staging_dataset():
        client.initialize_storage()
        client.drop_tables(*_present(client, names), delete_schema=False)
        client.update_stored_schema([*names, client.schema.version_table_name], force=True)
        wanted = {name: _shape(client, name) for name in names}
    client.initialize_storage()
    changed = [name for name in _present(client, names) if _shape(client, name) != wanted[name]]
    client.drop_tables(*changed, delete_schema=False)
    client.update_stored_schema([*names, *own], force=True)
    return set(changed)


def _present(client: Client, names: list[str]) -> list[str]:
    return [name for name, columns in client.get_storage_tables(names) if columns]


def _shape(client: Client, name: str) -> set[str]:
    """Return the name, type, precision and scale of each column, as the driver gives them."""
    table = client.sql_client.make_qualified_table_name(name)
    with client.sql_client.execute_query(f"select * from {table} where 1 = 0") as cursor:
        described: Any = cursor.description
        return {str([column[at] for at in (0, 1, 4, 5)]) for column in described}
