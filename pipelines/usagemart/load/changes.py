"""Holds fetched days against the stored ones, to write as little as possible.

Most days that a run asks for again come back as they are stored, and need not be written. Those of
a backfill replace nothing, and need no merge.
"""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc
from duckdb import DuckDBPyConnection as Connection

from usagemart.extract.feeds import Batch
from usagemart.quoting import quoted
from usagemart.warehouse.versions import Change, checksum

Checksums = dict[tuple[str, date], str]


class Changes(NamedTuple):
    batches: list[Batch]
    # If true, their rows take the place of no stored row, nor of each other.
    are_new: bool


def changes_to(connection: Connection, table: str, batches: Sequence[Batch]) -> Changes:
    """Return what the batches of one feed would change in its table."""
    feed = batches[0].feed
    days = Change("day", list({day for batch in batches for day in batch.replaces}))
    columns = ", ".join(map(quoted, feed.schema.names))
    stored = _checksums(connection, f"select {columns} from {table} where {days.condition()}")
    connection.register("sent", pa.concat_tables([batch.rows for batch in batches]))
    try:
        if any((batch.account, day) in stored for batch in batches for day in batch.replaces):
            fetched = _checksums(connection, "from sent")
            changed = (_without_unchanged_days(batch, stored, fetched) for batch in batches)
            return Changes([batch for batch in changed if batch.replaces], are_new=False)
        are_new = not (feed.id_column and _repeats_an_id(connection, table, feed.id_column))
    finally:
        connection.unregister("sent")
    with_rows = (replace(b, replaces=pc.unique(b.rows["day"]).to_pylist()) for b in batches)
    return Changes([batch for batch in with_rows if batch.replaces], are_new)


def _without_unchanged_days(batch: Batch, stored: Checksums, fetched: Checksums) -> Batch:
    keyed = {day: (batch.account, day) for day in batch.replaces}
    changed = [day for day, key in keyed.items() if stored.get(key) != fetched.get(key)]
    if len(changed) == len(keyed):
        return batch
    is_changed = pc.field("day").isin(pa.array(changed, pa.date32()))
    return replace(batch, rows=batch.rows.filter(is_changed), replaces=changed)


def _repeats_an_id(connection: Connection, table: str, id_column: str) -> bool:
    """Two ids with one hash are taken for a repeat, which costs only a merge."""
    key = f"hash(account, {quoted(id_column)})"
    [(repeats,)] = connection.execute(
        f"select (select count(distinct {key}) < count(*) from sent) "
        f"or exists (from {table} where {key} in (select {key} from sent))"
    ).fetchall()
    return bool(repeats)


def _checksums(connection: Connection, rows: str) -> Checksums:
    sql = f"select account, day, {checksum(connection.sql(rows))} from ({rows}) group by 1, 2"
    return {(account, day): value for account, day, value in connection.execute(sql).fetchall()}
