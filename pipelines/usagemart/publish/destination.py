"""Copies the marts to a dlt destination.

A large table gets only its changed days, if it still has as many rows as it was sent, and the
destination knows of no write but ours.
"""

from collections.abc import Iterable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from typing import Any

from duckdb import DuckDBPyConnection as Connection

from usagemart.errors import BadSettings, root_cause
from usagemart.publish import postgres, through_dlt
from usagemart.publish.names import table_names
from usagemart.publish.versions import PublishedVersions, read_published, save_published
from usagemart.settings import Settings
from usagemart.warehouse.marts import Mart
from usagemart.warehouse.pipelines import throwaway_pipeline
from usagemart.warehouse.versions import Change


class Destination:
    def __init__(self, settings: Settings, place: str) -> None:
        """Refuse a destination that dlt does not know, or lacks a setting or driver for."""
        dataset = settings.destination_dataset
        self._new_pipeline = partial(throwaway_pipeline, settings, place, dataset, settings.dlt)
        try:
            with self._new_pipeline() as pipeline:
                self._client = pipeline.destination_client()
                self._record = f"{place} {self._client.config.fingerprint()} {dataset}"
        except Exception as error:
            cause = root_cause(error)
            raise BadSettings(f"USAGEMART__DESTINATION: {place} is unusable: {cause}") from error
        self._is_postgres = self._client.config.destination_type == "postgres"
        self._counting: Future[dict[str, str]] | None = None

    def warm_up(self, connection: Connection) -> None:
        """PostgreSQL reads every row to count them, so have it do that while the models build."""
        if self._is_postgres:
            pool = ThreadPoolExecutor(1)
            self._counting = pool.submit(
                self._count, read_published(connection, self._record).seals
            )
            pool.shutdown(wait=False)

    def copy(self, connection: Connection, marts: Sequence[Mart]) -> dict[str, Exception]:
        """Return why each mart that did not arrive failed, or raise if none can be tried."""
        names = table_names(marts, self._client.schema.naming)
        held = read_published(connection, self._record)
        counts = self._counting.result() if self._counting else self._count(held.seals)
        intact = {name for name, rows in counts.items() if rows == held.seals[name]}
        tables = {
            name: (mart, _change(mart, held) if name in intact else None)
            for mart in marts
            for name in [names[mart.label]]
        }
        # Until they have arrived, it is not known what the tables hold.
        save_published(connection, self._record, PublishedVersions())
        if self._is_postgres:
            failed, stamps = postgres.copy(connection, self._client, tables, held.stamps)
        else:
            failed, stamps = through_dlt.copy(connection, self._new_pipeline, tables, held.stamps)
        held = PublishedVersions(stamps=stamps)
        for mart in marts:
            if mart.version and mart.is_large and mart.label not in failed:
                [(rows,)] = connection.execute(f"select count(*) from {mart.source}").fetchall()
                held.versions[mart.label], held.seals[names[mart.label]] = mart.version, str(rows)
        save_published(connection, self._record, held)
        return failed

    def _count(self, names: Iterable[str]) -> dict[str, str]:
        if self._is_postgres:
            return postgres.count(self._client, names)
        with self._new_pipeline() as pipeline:
            return _counts(pipeline.destination_client(), names)


def _change(mart: Mart, held: PublishedVersions) -> Change | None:
    """A table without periods is either unchanged or sent whole."""
    return Change("", []) if mart.is_in(held.versions) else mart.changed_since(held.versions)


def _counts(client: Any, names: Iterable[str]) -> dict[str, str]:
    counts = {}
    with client:
        for name in names:
            # Some destinations cannot be asked, and the table may be gone.
            with suppress(Exception):
                table = client.sql_client.make_qualified_table_name(name)
                [(rows,)] = client.sql_client.execute_sql(f"select count(*) from {table}")
                counts[name] = str(rows)
    return counts
