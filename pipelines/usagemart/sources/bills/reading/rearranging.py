"""Turns a console's download, which is laid out for reading, into a table with a row a charge."""

import csv
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, fields
from itertools import islice

import pyarrow as pa

from usagemart.sources.bills.reading.sheets import SAMPLE_ROWS, Sheet
from usagemart.sources.bills.records import BadBill

MOST_ROWS = 1_000_000


@dataclass
class Grid:
    """A small file's cells, as text."""

    above: list[list[str]]
    headings: list[str]
    # Each with its line in the file.
    rows: Iterator[tuple[int, list[str]]]

    def whole(self, line: int, row: list[str]) -> list[str]:
        if len(row) < len(self.headings) or any(row[len(self.headings) :]):
            cause = f"it has {len(row)} cells for {len(self.headings)} headings. Is it cut off?"
            raise BadBill(cause, f"line {line}")
        return row[: len(self.headings)]


Rearrange = Callable[[Grid], Grid]


@dataclass
class _Rearranged(Sheet):
    lines: Sequence[int] = ()

    def source(self, is_lenient: bool = False) -> str:
        return "rearranged"

    def where(self, row: int) -> str:
        return f"line {self.lines[row - 1]}"


def grid_of(sheet: Sheet) -> Grid:
    records = ((line, [cell.strip() for cell in record]) for line, record in sheet.records())
    *above, headings = (record for _, record in islice(records, sheet.above + 1))
    return Grid(above, headings, ((line, record) for line, record in records if any(record)))


def rearranged(sheet: Sheet, rearrange: Rearrange) -> Sheet:
    try:
        grid = rearrange(grid_of(sheet))
        numbered = list(islice(grid.rows, MOST_ROWS + 1))
    except csv.Error as error:
        raise sheet.damage() or BadBill(f"it cannot be read ({error})") from error
    if len(numbered) > MOST_ROWS:
        raise BadBill(f"it is over the limit of {MOST_ROWS:,} charges for such a download")
    rows = [row for _, row in numbered]
    columns = {
        f"c{n}": pa.array([row[n] or None for row in rows], pa.string())
        for n in range(len(grid.headings))
    }
    sheet.connection.register("rearranged", pa.table(columns))
    same = {field.name: getattr(sheet, field.name) for field in fields(sheet) if field.init}
    same |= {"headings": grid.headings, "sample": rows[:SAMPLE_ROWS], "spelt": set()}
    return _Rearranged(**same, lines=[line for line, _ in numbered])
