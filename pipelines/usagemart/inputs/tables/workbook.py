"""Reads the sheets of an .xlsx or .ods workbook."""

import io
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from pathlib import Path
from xml.etree.ElementTree import ParseError
from zipfile import BadZipFile, ZipFile

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum

from usagemart.inputs.tables.markup import ods_markups, xlsx_markup
from usagemart.inputs.tables.table import BadTable, Layout, Table, Warn, find_header, read_table
from usagemart.inputs.tables.values import Exact, trim

SUFFIXES = (".xlsx", ".xlsm", ".ods")
MOST_UNPACKED_MB = 200


class Workbook:
    def __init__(self, path: Path) -> None:
        self.path, content = path, path.read_bytes()
        with _opening():
            self._archive = ZipFile(io.BytesIO(content))
            if sum(part.file_size for part in self._archive.infolist()) > MOST_UNPACKED_MB * 10**6:
                raise BadTable(f"unpacked, it is over the limit of {MOST_UNPACKED_MB} MB")
            is_ods = "content.xml" in self._archive.namelist()
            self._markups = ods_markups(self._archive) if is_ods else {}
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = self._book.sheets_metadata
        self.sheets = [sheet.name for sheet in sheets if sheet.typ == SheetTypeEnum.WorkSheet]

    def place(self, sheet: str) -> str:
        return f"{self.path}, sheet {sheet!r}"

    def read(self, sheet: str, layout: Layout, warn: Warn) -> Table:
        lines = list(enumerate(self._cells(sheet), 1))
        header = find_header(lines, layout)
        return read_table(self.place(sheet), header, lines[header[0] :], layout, warn)

    def _cells(self, sheet: str) -> list[list[str]]:
        with _opening():
            markup = self._markups.get(sheet) or xlsx_markup(self._archive, sheet)
            values = self._book.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
        cells = [[""] * markup.width for _ in range(markup.height)]
        for row, line in enumerate(values[: markup.height]):
            for column, value in enumerate(line[: markup.width]):
                cells[row][column] = _text(value, (row, column) in markup.percents)
        for (row, column), cause in markup.unreadable.items():
            cells[row][column] = cause
        # A name or date merged over rows holds for each. An amount would count twice.
        for (row, column), height in markup.merged.items():
            for below in cells[row + 1 : row + height]:
                if column < markup.width and not isinstance(cells[row][column], Exact):
                    below[column] = cells[row][column]
        return cells


def _text(value: object, is_percent: bool) -> str:
    if isinstance(value, bool) or not isinstance(value, int | float):
        return trim(str(value)) if value != "" else ""
    # A spreadsheet keeps 15 digits. Any more are the noise of binary fractions.
    number = Decimal(f"{value:.15g}")
    return Exact(f"{number.scaleb(2):f}%" if is_percent else f"{number:f}")


@contextmanager
def _opening() -> Iterator[None]:
    try:
        yield
    except (BadZipFile, CalamineError, ParseError, KeyError, ValueError, zlib.error) as error:
        raise BadTable(
            f"it cannot be read as a workbook ({error}). Save it again, with no password"
        ) from error
