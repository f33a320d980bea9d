"""Writes a workbook's sheet as CSV, a row to a line, so that it is read like any other file."""

import csv
from collections.abc import Callable, Sequence
from pathlib import Path

from usagemart.sources.bills.records import BadBill
from usagemart.spreadsheets.tables import BadTable
from usagemart.spreadsheets.values import Exact
from usagemart.spreadsheets.workbooks import Workbook

MOST_CELLS = 20_000_000
TOP_ROWS = 30


def workbook_as_csv(
    path: Path, target: Path, is_header: Callable[[Sequence[str]], bool], tab: str | None
) -> None:
    try:
        book = Workbook(path, MOST_CELLS)
        if tab and tab not in book.sheets:
            raise BadBill(f"it has no sheet {tab!r}, only {', '.join(book.sheets)}")
        sheets = {name: book.cells(name) for name in ([tab] if tab else book.sheets)}
    except BadTable as error:
        raise BadBill(str(error)) from None
    bills = [name for name, rows in sheets.items() if any(map(is_header, rows[:TOP_ROWS]))]
    if len(bills) > 1:
        raise BadBill(
            f"the sheets {' and '.join(map(repr, bills))} each look like a bill. Name one with "
            "the setting `sheet`, or save each as a file"
        )
    rows = sheets[bills[0]] if bills else max(sheets.values(), key=len, default=[])
    with target.open("w", encoding="utf-8", newline="") as text:
        csv.writer(text).writerows(map(_text, row) for row in rows)


def _text(cell: str) -> str:
    """An exponent shows that a number's point is a decimal mark."""
    return f"{cell}e0" if isinstance(cell, Exact) and "." in cell and "%" not in cell else cell
