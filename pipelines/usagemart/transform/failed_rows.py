"""Shows the rows that a test has found: the first in the error, and all in a file."""

import re
from pathlib import Path

import duckdb
from duckdb import DuckDBPyConnection as Connection

from usagemart.quoting import literal, quoted
from usagemart.transform.plan import Node

FIRST_ROWS = 5
WIDEST_CELL = 40
# A spreadsheet would run such text as a formula, unless an apostrophe stands before it.
FORMULA = r"'^(\s*[-=+@]|[\t\r])'"


def summary(test: Node, count: int) -> str:
    return f"{test.title} found {count} bad row(s). {test.description}".strip()


def shown(connection: Connection, test: Node, rows: str, folder: Path) -> str:
    """Return the lines that follow a test's summary."""
    file = folder / (re.sub(r"[^\w-]", "_", test.id.split(".", 2)[2])[-100:] + ".csv")
    try:
        folder.mkdir(exist_ok=True)
        result = connection.sql(rows)
        cells = [_cell(*column) for column in zip(result.columns, result.types, strict=True)]
        query = f"select {', '.join(cells)} from ({rows}) order by all"
        connection.execute(f"copy ({query}) to {literal(file)} (format csv, header)")
        text = f"select columns(*)::varchar from (from ({rows}) order by all limit {FIRST_ROWS})"
        first = connection.execute(text).fetchall()
    except (duckdb.Error, OSError) as error:
        return f"\n  Its rows cannot be shown: {error}"
    lines = [[_short(cell) for cell in row] for row in [result.columns, *first]]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    table = "".join("\n  " + "  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)
    return f"{table}\n  All of its rows are in {file}"


def _cell(name: str, kind: duckdb.sqltypes.DuckDBPyType) -> str:
    column = quoted(name)
    if kind.id not in ("varchar", "enum"):
        return column
    return f"if(regexp_matches({column}, {FORMULA}), '''' || {column}, {column}) as {column}"


def _short(cell: str | None) -> str:
    text = "NULL" if cell is None else " ".join(cell.split())
    return text if len(text) <= WIDEST_CELL else text[: WIDEST_CELL - 3] + "..."
