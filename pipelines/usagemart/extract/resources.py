"""Hands feeds to dlt, as resources of Arrow tables with every column declared."""

import logging
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import UTC, date, datetime
from functools import partial
from typing import Any

import dlt
import pyarrow as pa
from dlt.common.libs.pyarrow import py_arrow_to_table_schema_columns
from dlt.sources import DltResource

from usagemart.extract.account import Account
from usagemart.extract.feeds import MARKER, Batch, Daily, Feed, Run
from usagemart.extract.vendor import Vendor
from usagemart.extract.windows import Loaded


def source_resources(
    vendor: Vendor,
    account: str,
    api_key: str,
    base_url: str | None,
    start_date: date | None,
    lookback_days: int | None,
    **options: str | None,
) -> list[DltResource]:
    """Return a vendor's resources for any pipeline, with their progress in dlt's own state."""
    given = {name: value for name, value in options.items() if value}
    first = date.fromisoformat(str(start_date)) if start_date else None
    api = vendor.connect(
        Account(vendor.name, account, api_key.strip(), base_url, first, lookback_days, given)
    )

    def batches(feed: Feed) -> Iterator[list[Batch]]:
        state = dlt.current.resource_state(feed.name).setdefault(account, {})
        progress = {
            date.fromisoformat(day): Loaded(date.fromisoformat(on), *notes)
            for day, (on, *notes) in state.items()
        }
        for job in feed.jobs(api, Run(datetime.now(UTC)), progress):
            for batch in job():
                yield [batch]
                for day, loaded in batch.completes.items():
                    state[day.isoformat()] = [loaded.on.isoformat(), *loaded[1:]]
        while api.warnings:
            logging.getLogger("dlt").warning("%s: %s", vendor.name, api.warnings.pop())

    return [resource(feed, partial(batches, feed)) for feed in vendor.feeds]


def resource(
    feed: Feed, groups: Callable[[], Iterable[Sequence[Batch]]], are_new: bool = False
) -> DltResource:
    """Return the resource that stores what `groups()` yields. Rows that `are_new` are appended.

    A group goes as one table, since dlt works out the schema anew for each that it is given.
    """
    schema = feed.stored_schema
    columns = py_arrow_to_table_schema_columns(schema)

    def tables() -> Iterator[Any]:
        is_empty = True
        for group in groups():
            parts = [
                _with_markers(replace(batch, replaces=()) if are_new else batch, schema)
                for batch in group
                if len(batch.rows) or batch.replaces
            ]
            if parts:
                is_empty = False
                yield pa.concat_tables(parts)
        if is_empty:
            yield schema.empty_table()

    hints: dict[str, Any] = {"write_disposition": "append"}
    if isinstance(feed, Daily):
        columns[MARKER]["hard_delete"] = not are_new
        hints = hints if are_new else _merge_hints(feed)
    elif feed.id_column:
        hints = {"write_disposition": "merge", "primary_key": ["account", feed.id_column]}
    return dlt.resource(tables, name=feed.name, columns=columns, **hints)


def _merge_hints(feed: Daily) -> dict[str, Any]:
    if not feed.id_column:
        return {"write_disposition": "merge", "merge_key": ["account", "day"]}
    # Given both kinds of key, dlt joins on one OR the other, which DuckDB runs as a nested loop.
    scope = " or ".join(
        f"(account, {key}) in (select account, {key} from {{staging_table}})"
        for key in ("day", feed.id_column)
    )
    merge = {"disposition": "merge", "strategy": "delete-insert", "destination_scope": scope}
    return {"write_disposition": merge, "primary_key": ["account", feed.id_column]}


def _with_markers(batch: Batch, schema: pa.Schema) -> pa.Table:
    if not isinstance(batch.feed, Daily):
        return batch.rows.cast(schema)
    rows = batch.rows.append_column(MARKER, pa.nulls(len(batch.rows), pa.bool_()))
    markers = _markers(batch.feed, batch.account, batch.replaces)
    return pa.concat_tables([rows.cast(schema), pa.Table.from_pylist(markers, schema)])


def _markers(feed: Daily, account: str, days: Iterable[date]) -> list[dict[str, Any]]:
    return [
        {"account": account, "day": day, MARKER: True}
        | ({feed.id_column: f"{MARKER}:{day}"} if feed.id_column else {})
        for day in days
    ]
