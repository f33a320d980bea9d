"""Copies the marts to a dlt destination."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import Any

from duckdb import DuckDBPyConnection as Connection

from usagemart.errors import BadSettings, root_cause
from usagemart.publish import through_dlt
from usagemart.publish.held import Held, read_held, save_held
from usagemart.publish.names import table_names
from usagemart.settings import Settings
from usagemart.warehouse.marts import Mart
from usagemart.warehouse.pipelines import throwaway_pipeline
from usagemart.warehouse.versions import Change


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
        record = f"{place} {client.config.fingerprint()} {settings.destination_dataset}"
        held = read_held(connection, record)
        tables = {
            name: (mart, _change(client, name, mart, held))
            for mart in marts
            for name in [names[mart.label]]
        }
        # Until they have arrived, it is not known what the tables hold.
        save_held(connection, record, Held())
        is_postgres = pipeline.destination.destination_type == "dlt.destinations.postgres"
        if is_postgres:
            # Its driver is optional.
            from usagemart.publish import postgres

            failed = postgres.copy(connection, client, tables)
    if not is_postgres:
        failed = through_dlt.copy(connection, new_pipeline, tables)
    held = Held()
    for mart in marts:
        if mart.version and mart.version.periods and mart.label not in failed:
            [(rows,)] = connection.execute(f"select count(*) from {mart.source}").fetchall()
            held.note(mart, str(rows))
    save_held(connection, record, held)
    return failed


def _change(client: Any, name: str, mart: Mart, held: Held) -> Change | None:
    """Return the periods to send of a large table, if it still has the rows that it was sent."""
    if change := mart.changed_since(held.versions):
        # Some destinations cannot be asked, and the table may be gone.
        with suppress(Exception):
            table = client.sql_client.make_qualified_table_name(name)
            [(rows,)] = client.sql_client.execute_sql(f"select count(*) from {table}")
            return change if str(rows) == held.seals[mart.label] else None
    return None


def _pipelines(settings: Settings, place: str) -> through_dlt.NewPipeline:
    return partial(throwaway_pipeline, settings, place, settings.destination_dataset, settings.dlt)
