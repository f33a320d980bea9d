"""Copies the marts to a dlt destination."""

from collections.abc import Sequence
from functools import partial

from duckdb import DuckDBPyConnection as Connection

from usagemart.errors import BadSettings, root_cause
from usagemart.publish import through_dlt
from usagemart.publish.names import table_names
from usagemart.settings import Settings
from usagemart.warehouse.marts import Mart
from usagemart.warehouse.pipelines import throwaway_pipeline


def check(settings: Settings, place: str) -> None:
    """Refuse a destination that dlt does not know, or lacks a setting or driver for."""
    try:
        with _pipelines(settings, place)() as pipeline:
            pipeline.destination_client()
    except Exception as error:
        cause = root_cause(error)
        raise BadSettings(f"USAGEMART__DESTINATION: {place} is unusable: {cause}") from error


def copy(
    connection: Connection, settings: Settings, place: str, marts: Sequence[Mart]
) -> dict[str, Exception]:
    """Return why each mart that did not arrive failed, or raise if none can be tried."""
    new_pipeline = _pipelines(settings, place)
    with new_pipeline() as pipeline, pipeline.destination_client() as client:
        names = table_names(marts, client.schema.naming)
        tables = {names[mart.label]: mart for mart in marts}
        if pipeline.destination.destination_type == "dlt.destinations.postgres":
            # Its driver is optional.
            from usagemart.publish import postgres

            return postgres.copy(connection, client, tables)
    return through_dlt.copy(connection, new_pipeline, tables)


def _pipelines(settings: Settings, place: str) -> through_dlt.NewPipeline:
    return partial(throwaway_pipeline, settings, place, settings.destination_dataset, settings.dlt)
