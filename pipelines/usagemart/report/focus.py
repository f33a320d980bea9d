"""Writes `rpt_focus` to a file that other FinOps tools can read."""

from datetime import datetime
from decimal import Decimal
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet
from duckdb import DuckDBPyConnection as Connection

from usagemart.report.formats import Number, as_text, write_csv
from usagemart.report.published import require_table

SUFFIXES = (".csv", ".parquet")


def export_focus(connection: Connection, path: Path, suffix: str) -> tuple[int, int]:
    """Return the number of rows written, and of cost rows left out for having no price."""
    require_table(connection, "rpt_focus")
    table = connection.sql(
        'from rpt_focus order by "ChargePeriodStart", columns(*)'
    ).to_arrow_table()
    if suffix == ".parquet":
        in_utc = pa.timestamp("us", "UTC")
        fields = [f.with_type(in_utc) if pa.types.is_timestamp(f.type) else f for f in table.schema]
        pyarrow.parquet.write_table(table.cast(pa.schema(fields)), path)
    else:
        rows = (
            list(map(_spelt, row.values())) for b in table.to_batches() for row in b.to_pylist()
        )
        with path.open("w", encoding="utf-8", newline="") as file:
            write_csv(file, table.column_names, rows)
    [(unpriced,)] = connection.execute(
        "select count(*) from fct_cost where cost is null"
    ).fetchall()
    return len(table), unpriced


def _spelt(value: Any) -> Any:
    """Give every number a point, by which readers know its type."""
    if isinstance(value, Decimal):
        return Number(digits if "." in (digits := as_text(value)) else f"{digits}.0")
    return f"{value:%Y-%m-%dT%H:%M:%SZ}" if isinstance(value, datetime) else value
