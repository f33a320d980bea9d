"""Billing files in a folder. `format.py` shows how to add a format.

Each file's rows are kept apart, summed by day. The table `counted` says which of them count.
"""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Literal

import dlt
import duckdb
import pyarrow as pa
from dlt.common.libs.pyarrow import py_arrow_to_table_schema_columns
from dlt.sources import DltResource

from usagemart.sources.bills.counting import resolve_overlaps
from usagemart.sources.bills.folder.scan import scan
from usagemart.sources.bills.formats import TABLES
from usagemart.sources.bills.reading.reader import Reader
from usagemart.sources.bills.records import as_table
from usagemart.sources.bills.sections import Rules
from usagemart.sources.bills.stored_rows import StoredRows

MEMORY_LIMIT_MB = 600


@dlt.source(name="bills", section="bills")
def bills_source(
    folder: str = "inputs/bills",
    team_tag: str | None = None,
    date_order: str | None = None,
    decimal_mark: str | None = None,
    layouts: Mapping[str, Any] | None = None,
) -> Iterator[DltResource]:
    """Read every file, and replace all tables. `layouts` are the sections of [sources.bills]."""
    tables: dict[str, list[pa.Table]] = {name: [s.empty_table()] for name, s in TABLES.items()}
    rules = Rules(layouts or {}, team_tag, date_order, decimal_mark)

    def keep(name: str, rows: pa.Table) -> None:
        tables[name].append(rows)

    with (
        TemporaryDirectory() as scratch,
        closing(Reader(rules, [], keep, Path(scratch), MEMORY_LIMIT_MB)) as reader,
    ):
        files, errors = scan(Path(folder), [], reader)
    if errors or not files:
        raise FileNotFoundError("\n".join(errors) or f"{folder} holds no bills.")
    with duckdb.connect() as connection:
        connection.execute("create schema raw_bills")
        for name, parts in tables.items():
            connection.from_arrow(pa.concat_tables(parts)).create(f"raw_bills.{name}")
        resolution = resolve_overlaps(files, StoredRows(connection), api_days={})
    for name, records in {"files": files, **vars(resolution)}.items():
        keep(name, as_table(name, records))
    for name in TABLES:
        yield resource(name, [pa.concat_tables(tables[name])], "replace")


def resource(
    name: str, tables: Iterable[pa.Table], disposition: Literal["append", "replace"]
) -> DltResource:
    columns = py_arrow_to_table_schema_columns(TABLES[name])
    return dlt.resource(iter(tables), name=name, columns=columns, write_disposition=disposition)
