"""Writes a workbook's sheet as CSV, a row to a line, so that it is read like any other file."""

import csv
from collections.abc import Callable, Sequence
from decimal import Decimal
from pathlib import Path
from zipfile import BadZipFile, ZipFile, is_zipfile

from python_calamine import CalamineError, CalamineWorkbook

from usagemart.sources.bills.records import BadBill

MOST_UNPACKED_MB = 200
MOST_CELLS = 20_000_000
TOP_ROWS = 30


def workbook_as_csv(
    path: Path, target: Path, is_header: Callable[[Sequence[str]], bool], tab: str | None
) -> None:
    try:
        _check_size(path)
        with path.open("rb") as file:
            book = CalamineWorkbook.from_filelike(file)
        if tab and tab not in book.sheet_names:
            raise BadBill(f"it has no sheet {tab!r}, only {', '.join(book.sheet_names)}")
        sheets = {name: _rows(book, name) for name in ([tab] if tab else book.sheet_names)}
    except (BadZipFile, CalamineError) as error:
        raise BadBill(
            f"it cannot be read as a workbook ({error}). If it is a zip archive, unpack it"
        ) from None
    bills = [name for name, rows in sheets.items() if any(map(is_header, rows[:TOP_ROWS]))]
    if len(bills) > 1:
        raise BadBill(
            f"the sheets {' and '.join(map(repr, bills))} each look like a bill. Name one with "
            "the setting `sheet`, or save each as a file"
        )
    rows = sheets[bills[0]] if bills else max(sheets.values(), key=len)
    with target.open("w", encoding="utf-8", newline="") as text:
        csv.writer(text).writerows(rows)


def _check_size(path: Path) -> None:
    size = path.stat().st_size
    if is_zipfile(path):
        with ZipFile(path) as archive:
            size = sum(part.file_size for part in archive.infolist())
    if size > MOST_UNPACKED_MB * 10**6:
        raise BadBill(f"unpacked, it is over the limit of {MOST_UNPACKED_MB} MB. Save it as CSV")


def _rows(book: CalamineWorkbook, name: str) -> list[list[str]]:
    sheet = book.get_sheet_by_name(name)
    if sheet.total_height * sheet.total_width > MOST_CELLS:
        raise BadBill(f"the sheet {name!r} is over the limit of {MOST_CELLS:,} cells")
    return [list(map(_text, row)) for row in sheet.to_python(skip_empty_area=False)]


def _text(value: object) -> str:
    if not isinstance(value, float):
        return " ".join(str(value).split())
    # A spreadsheet keeps 15 digits. An exponent shows that the point is a decimal mark.
    return f"{Decimal(f'{value:.15g}'):f}" + ("" if value.is_integer() else "e0")
