"""Lands batches in the raw_<vendor> schemas, through dlt."""

from collections.abc import Sequence
from functools import partial

import pyarrow as pa
from duckdb import DuckDBPyConnection as Connection

from usagemart.extract.account import Account
from usagemart.extract.feeds import Batch, Daily, Feed
from usagemart.extract.resources import resource
from usagemart.extract.windows import Window
from usagemart.load.changes import changes_to
from usagemart.quoting import literal, quoted
from usagemart.settings import Settings
from usagemart.sources import VENDORS, vendor_named
from usagemart.sources.bills.formats import TABLES
from usagemart.warehouse import records
from usagemart.warehouse.database import transaction
from usagemart.warehouse.pipelines import LocalDuckDb, throwaway_pipeline
from usagemart.warehouse.versions import note_changed_days


def declare_tables(connection: Connection) -> None:
    """Create the tables and columns that are missing, so that dbt builds with any vendors."""
    listing = "select schema_name, table_name, column_name from duckdb_columns()"
    existing = set(connection.execute(listing).fetchall())
    with transaction(connection):
        for vendor in VENDORS:
            for feed in vendor_named(vendor).feeds:
                schema, names = f"raw_{vendor}", feed.stored_schema.names
                if missing := [c for c in names if (schema, feed.name, c) not in existing]:
                    _declare(connection, schema, feed, missing)
        if ("raw_bills", "files", "doubts") in existing:
            connection.execute("alter table raw_bills.files rename doubts to affected_months")
            existing.add(("raw_bills", "files", "affected_months"))
        for name, columns in TABLES.items():
            if missing := [c for c in columns.names if ("raw_bills", name, c) not in existing]:
                _add_columns(connection, "raw_bills", name, columns, missing)


def _add_columns(
    connection: Connection, schema: str, name: str, columns: pa.Schema, missing: Sequence[str]
) -> dict[str, object]:
    """Create the table if all are missing. Return each column's type."""
    table, types = f"{schema}.{quoted(name)}", connection.from_arrow(columns.empty_table()).types
    type_of: dict[str, object] = dict(zip(columns.names, types, strict=True))
    declared = [f"{quoted(name)} {type_of[name]}" for name in missing]
    connection.execute(f"create schema if not exists {schema}")
    if missing == columns.names:
        connection.execute(f"create table {table} ({', '.join(declared)})")
    else:
        for column in declared:
            connection.execute(f"alter table {table} add column {column}")
    return type_of


def _declare(connection: Connection, schema: str, feed: Feed, missing: Sequence[str]) -> None:
    table = f"{schema}.{quoted(feed.name)}"
    type_of = _add_columns(connection, schema, feed.name, feed.stored_schema, missing)
    # Until a field was declared, it was kept in `extra`.
    values = [
        f"{quoted(c.name)} = try_cast(extra ->> {literal(f'$.{c.field}')} as {type_of[c.name]})"
        for c in feed.columns
        if c.name in missing
    ]
    if values and missing != feed.stored_schema.names:
        connection.execute(f"update {table} set {', '.join(values)} where extra is not null")


def stored_rows(connection: Connection, account: Account, feed: Feed, window: Window) -> pa.Table:
    table = f"raw_{account.vendor}.{quoted(feed.name)}"
    return connection.sql(
        f"from {table} where account = ? and day between ? and ?",
        params=[account.name, window.first, window.last],
    ).to_arrow_table()


def land(connection: Connection, settings: Settings, vendor: str, batches: Sequence[Batch]) -> None:
    """Store a vendor's batches, then record their days as loaded.

    Each feed's table changes in one transaction. A crash before the record is written costs
    only a repeated fetch.
    """
    changes, resources = [], []
    for feed in vendor_named(vendor).feeds:
        table = f"{quoted(f'raw_{vendor}')}.{quoted(feed.name)}"
        own = [b for b in batches if b.feed is feed and (len(b.rows) or b.replaces)]
        are_new = False
        if own and isinstance(feed, Daily):
            own, are_new = changes_to(connection, table, own)
        if days := [day for batch in own for day in batch.replaces]:
            note_changed_days(connection, table, days)
        if own:
            changes += own
            resources.append(resource(feed, partial(iter, [own]), are_new))
    if resources:
        records.distrust_checksums(connection, vendor, changes)
        destination = LocalDuckDb(connection, destination_name="duckdb")
        with throwaway_pipeline(settings, destination, f"raw_{vendor}") as pipeline:
            pipeline.run(resources, loader_file_format="parquet")
    records.save_progress(connection, vendor, batches)
