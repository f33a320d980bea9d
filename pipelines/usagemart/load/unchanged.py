"""Most days that a run asks for again come back as they are stored, and need not be written."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import pyarrow as pa
import pyarrow.compute as pc
from duckdb import DuckDBPyConnection as Connection

from usagemart.extract.feeds import Batch
from usagemart.warehouse.database import quoted
from usagemart.warehouse.versions import CHECKSUM, Change

Checksums = dict[tuple[str, date], str]


def without_unchanged_days(
    connection: Connection, table: str, batches: Sequence[Batch]
) -> list[Batch]:
    """Return what the batches of one feed would change in its table."""
    days = Change("day", list({day for batch in batches for day in batch.replaces}))
    columns = ", ".join(map(quoted, batches[0].feed.schema.names))
    stored = _checksums(connection, f"select {columns} from {table} where {days.condition()}")
    sent = pa.concat_tables([batch.rows for batch in batches])
    if stored:
        connection.register("sent", sent)
        fetched = _checksums(connection, "from sent")
        connection.unregister("sent")
    else:
        keys = sent.group_by(["account", "day"], use_threads=False).aggregate([])
        fetched = {(key["account"], key["day"]): "new" for key in keys.to_pylist()}
    changes = []
    for batch in batches:
        keyed = {day: (batch.account, day) for day in batch.replaces}
        changed = [day for day, key in keyed.items() if stored.get(key) != fetched.get(key)]
        if changed:
            is_changed = pc.field("day").isin(pa.array(changed, pa.date32()))
            rows = batch.rows.filter(is_changed) if stored else batch.rows
            changes.append(replace(batch, rows=rows, replaces=changed))
    return changes


def _checksums(connection: Connection, rows: str) -> Checksums:
    sql = f"select account, day, {CHECKSUM} from ({rows}) group by 1, 2"
    return {(account, day): value for account, day, value in connection.execute(sql).fetchall()}
