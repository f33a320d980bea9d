"""Writes a workbook's sheet as CSV, a row to a line, so that it is read like any other file."""

import csv
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from usagemart.sources.bills.records import BadBill
from usagemart.spreadsheets.values import Exact
from usagemart.spreadsheets.workbooks import Workbook

MOST_CELLS = 20_000_000
TOP_ROWS = 200

Sheets = Mapping[str, list[list[str]]]


def workbook_sheets(path: Path, tab: str | None) -> Sheets:
    book = Workbook(path, MOST_CELLS)
    return {name: book.cells(name) if tab in (None, name) else [] for name in book.sheets}


def write_as_csv(
    sheets: Sheets, target: Path, is_header: Callable[[Sequence[str]], bool], tab: str | None
) -> None:
    if tab and tab not in sheets:
        raise BadBill(f"it has no sheet {tab!r}, only {', '.join(sheets)}")
    bills = [tab] if tab else [n for n in sheets if any(map(is_header, sheets[n][:TOP_ROWS]))]
    if len(bills) > 1:
        raise BadBill(
            f"the sheets {' and '.join(map(repr, bills))} each look like a bill. Name one with "
            "the setting `sheet`, or save each as a file"
        )
    rows = sheets[bills[0]] if bills else max(sheets.values(), key=len, default=[])
    width = max(map(len, rows), default=0)
    with target.open("w", encoding="utf-8", newline="") as text:
        csv.writer(text).writerows([*map(_text, row), *[""] * (width - len(row))] for row in rows)


def _text(cell: str) -> str:
    """An exponent shows that a number's point is a decimal mark."""
    return f"{cell}e0" if isinstance(cell, Exact) and "." in cell and "%" not in cell else cell
