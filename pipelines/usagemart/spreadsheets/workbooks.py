"""Reads the sheets of a workbook as text."""

import io
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from xml.etree.ElementTree import ParseError
from zipfile import BadZipFile, ZipFile

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum

from usagemart.spreadsheets.errors import BadTable
from usagemart.spreadsheets.markup import Markup, ods_markups, xlsx_markup
from usagemart.spreadsheets.tables import Layout, Table, Warn, find_header, read_table
from usagemart.spreadsheets.values import Exact, exact, trim

SUFFIXES = (".xlsx", ".xlsm", ".ods")
ZIP, OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
# An archive with one of these is a workbook.
MAIN_PARTS = ("xl/workbook.xml", "xl/workbook.bin", "content.xml")
MOST_UNPACKED_MB = 200


class Workbook:
    def __init__(self, path: Path, most_cells: int) -> None:
        self.path, self._most_cells = path, most_cells
        _check_size(path.stat().st_size)
        content = path.read_bytes()
        self._archive: ZipFile | None = None
        self._markups: dict[str, Markup] = {}
        with _opening():
            if not content.startswith(OLD_EXCEL):
                archive = ZipFile(io.BytesIO(content))
                _check_size(sum(part.file_size for part in archive.infolist()))
                if "content.xml" in archive.namelist():
                    self._markups = ods_markups(archive, most_cells)
                elif "xl/workbook.xml" in archive.namelist():
                    self._archive = archive
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = self._book.sheets_metadata
        self.sheets = [sheet.name for sheet in sheets if sheet.typ == SheetTypeEnum.WorkSheet]

    def place(self, sheet: str) -> str:
        return f"{self.path}, sheet {sheet!r}"

    def read(self, sheet: str, layout: Layout, warn: Warn) -> Table:
        lines = list(enumerate(self.cells(sheet), 1))
        header = find_header(lines, layout)
        return read_table(self.place(sheet), header, lines[header[0] :], layout, warn)

    def cells(self, sheet: str) -> list[list[str]]:
        with _opening():
            markup = self._markups.get(sheet) or Markup(self._most_cells)
            if self._archive:
                markup = xlsx_markup(self._archive, sheet, self._most_cells)
            found = self._book.get_sheet_by_name(sheet)
            markup.reach(*found.end or (0, 0))
            values = found.to_python(skip_empty_area=False)
        cells = [[""] * markup.width for _ in range(markup.height)]
        for row, line in enumerate(values):
            for column, value in enumerate(line):
                cells[row][column] = _text(value, markup.signs.get((row, column), ""))
        for (row, column), cause in markup.unreadable.items():
            cells[row][column] = cause
        # A name or date merged over rows holds for each. An amount would count twice.
        for (row, column), height in markup.merged.items():
            for below in cells[row + 1 : row + height]:
                if column < markup.width and not isinstance(cells[row][column], Exact):
                    below[column] = cells[row][column]
        return cells


def _check_size(size: int) -> None:
    if size > MOST_UNPACKED_MB * 10**6:
        raise BadTable(f"unpacked, it is over the limit of {MOST_UNPACKED_MB} MB. Save it as CSV")


def _text(value: object, sign: str) -> str:
    if isinstance(value, bool) or not isinstance(value, int | float):
        return trim(str(value)) if value != "" else ""
    return exact(value, sign)


@contextmanager
def _opening() -> Iterator[None]:
    try:
        yield
    except (BadZipFile, CalamineError, ParseError, KeyError, ValueError, zlib.error) as error:
        raise BadTable(
            f"it cannot be read as a workbook ({error}). Save it again, with no password"
        ) from error
