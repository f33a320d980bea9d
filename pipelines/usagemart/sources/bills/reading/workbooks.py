"""Writes a workbook's sheet as CSV, a row to a line, so that it is read like any other file."""

import csv
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from usagemart.sources.bills.records import BadBill
from usagemart.spreadsheets import dates, numbers
from usagemart.spreadsheets.values import Exact
from usagemart.spreadsheets.workbooks import Workbook

MOST_CELLS = 20_000_000
TOP_ROWS = 200

Sheets = Mapping[str, list[list[str]]]


class NoTable(BadBill):
    """A file holds something, but no table with headings."""


def date_in_charge(row: Sequence[str]) -> int | None:
    """Return the column of a row's date, if it also has a number, as no row of headings does."""
    days = [n for n, cell in enumerate(row) if dates.is_written_day(cell)]
    others = (cell for n, cell in enumerate(row) if n not in days)
    return days[0] if days and any(map(numbers.meanings_of, others)) else None


def workbook_sheets(path: Path, tab: str | None) -> Sheets:
    book = Workbook(path, MOST_CELLS)
    return {name: book.cells(name) if tab in (None, name) else [] for name in book.sheets}


def write_as_csv(
    sheets: Sheets, target: Path, is_header: Callable[[Sequence[str]], bool], tab: str | None
) -> list[str]:
    """Return what a run should say of the other sheets."""
    if not sheets:
        raise NoTable("it is a web page with no table, such as a login page. Download it again")
    if tab and tab not in sheets:
        raise BadBill(f"it has no sheet {tab!r}, only {', '.join(sheets)}")
    bills = [tab] if tab else [n for n in sheets if any(map(is_header, sheets[n][:TOP_ROWS]))]
    if len(bills) > 1:
        raise BadBill(
            f"the sheets {' and '.join(map(repr, bills))} each look like a bill. Name one with "
            "the setting `sheet`, or save each as a file"
        )
    chosen = bills[0] if bills else max(sheets, key=lambda name: len(sheets[name]))
    rows = sheets[chosen]
    width = max(map(len, rows), default=0)
    with target.open("w", encoding="utf-8", newline="") as text:
        csv.writer(text).writerows([*map(_text, row), *[""] * (width - len(row))] for row in rows)
    return [
        f"only its sheet {chosen!r} is read, though {name!r} has dates and amounts too. Save that "
        "as a file if it should count, or confirm this one with the setting `sheet`"
        for name in ([] if tab else sheets)
        if name != chosen and any(date_in_charge(r) is not None for r in sheets[name][:TOP_ROWS])
    ]


def _text(cell: str) -> str:
    """An exponent shows that a number's point is a decimal mark."""
    return f"{cell}e0" if isinstance(cell, Exact) and "." in cell and "%" not in cell else cell
