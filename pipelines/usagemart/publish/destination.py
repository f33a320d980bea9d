"""Copies the marts to a dlt destination."""

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager
from typing import Any

import dlt
from dlt.common.libs.pyarrow import py_arrow_to_table_schema_columns
from dlt.sources import DltResource
from duckdb import DuckDBPyConnection as Connection

from usagemart.errors import BadSettings, root_cause
from usagemart.publish.names import table_names
from usagemart.settings import Settings
from usagemart.warehouse.marts import Mart
from usagemart.warehouse.pipelines import throwaway_pipeline

# dlt's `replace` truncates, which a reader's snapshot can see as an empty table. This deletes
# and inserts in one transaction.
REPLACE_ALL = {"disposition": "merge", "strategy": "delete-insert", "destination_scope": "1 = 1"}


def check(settings: Settings, place: str) -> None:
    """Refuse a destination that dlt does not know, or lacks a setting or driver for."""
    try:
        with _pipeline(settings, place) as pipeline:
            pipeline.destination_client()
    except Exception as error:
        cause = root_cause(error)
        raise BadSettings(f"USAGEMART__DESTINATION: {place} is unusable: {cause}") from error


def _pipeline(settings: Settings, place: str) -> AbstractContextManager[dlt.Pipeline]:
    return throwaway_pipeline(settings, place, settings.destination_dataset, settings.dlt)


def copy(connection: Connection, settings: Settings, place: str, marts: Sequence[Mart]) -> None:
    with _pipeline(settings, place) as pipeline:
        strategies = pipeline.destination.capabilities().supported_merge_strategies or []
        can_merge = "delete-insert" in strategies
        names = table_names(marts, pipeline.naming)
        resources = [_resource(connection, mart, names[mart.label], can_merge) for mart in marts]
        pipeline.run(resources)


def _resource(connection: Connection, mart: Mart, name: str, can_merge: bool) -> DltResource:
    schema = connection.sql(f"from {mart.relation} limit 0").to_arrow_table().schema
    columns = py_arrow_to_table_schema_columns(schema)
    disposition: Any = REPLACE_ALL if can_merge else "replace"
    rows = _batches(connection, mart.relation)
    return dlt.resource(rows, name=name, columns=columns, write_disposition=disposition)


def _batches(connection: Connection, table: str) -> Iterator[Any]:
    with connection.cursor() as cursor:
        reader = cursor.sql(f"from {table}").to_arrow_reader(100_000)
        # Without a batch, an emptied table would keep its old rows.
        yield reader.schema.empty_table()
        yield from reader
