"""Reads from a workbook's XML what calamine does not tell.

It gives an error, or a formula that was never worked out, as an empty cell, 25% as 0.25 and
£5 as 5. It also holds a sheet as one block, so the block's size must be known first.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product
from xml.etree.ElementTree import Element, fromstring, iterparse
from zipfile import ZipFile

from usagemart.spreadsheets.currencies import sign_in_format
from usagemart.spreadsheets.errors import BadTable
from usagemart.spreadsheets.values import Unreadable

# A row and a column, from 0.
Position = tuple[int, int]
BUILT_IN_PERCENT_FORMATS = {"9", "10"}


@dataclass
class Markup:
    most_cells: int
    unreadable: dict[Position, Unreadable] = field(default_factory=dict)
    # The percent sign or the currency that a number is shown with.
    signs: dict[Position, str] = field(default_factory=dict)
    # The top cell of each merged range, and its height.
    merged: dict[Position, int] = field(default_factory=dict)
    height: int = 1
    width: int = 1

    def reach(self, row: int, column: int) -> None:
        self.height, self.width = max(self.height, row + 1), max(self.width, column + 1)
        if self.height * self.width > self.most_cells:
            raise BadTable(
                f"a sheet reaches {_cell_name((self.height - 1, self.width - 1))}, past the limit "
                f"of {self.most_cells:,} cells. Delete what lies outside the table"
            )

    def note_error(self, at: Position, error: str) -> None:
        self.unreadable[at] = Unreadable(f"holds the spreadsheet error {error} in {_cell_name(at)}")

    def note_unsaved(self, at: Position) -> None:
        self.unreadable[at] = Unreadable(
            f"holds a formula with no saved value in {_cell_name(at)}. "
            "Open the workbook in a spreadsheet and save it"
        )


def xlsx_markup(archive: ZipFile, sheet: str, most_cells: int) -> Markup:
    markup, signs, row = Markup(most_cells), _xlsx_signs(archive), -1
    for _, element in iterparse(archive.open(_sheet_part(archive, sheet))):
        if _local(element.tag) == "mergeCell":
            top, *rest = map(_position, element.attrib["ref"].split(":"))
            markup.merged[top] = max([top, *rest])[0] - top[0] + 1
        elif _local(element.tag) == "row":
            row, column = int(element.get("r", row + 2)) - 1, -1
            for cell in element.iterfind("{*}c"):
                column = _position(cell.attrib["r"])[1] if "r" in cell.attrib else column + 1
                if len(cell):
                    markup.reach(row, column)
                value, kind = cell.findtext("{*}v"), cell.get("t")
                if kind == "e":
                    markup.note_error((row, column), value or "#N/A")
                elif cell.find("{*}f") is not None and not value and kind != "str":
                    markup.note_unsaved((row, column))
                elif sign := signs.get(int(cell.get("s", 0))):
                    markup.signs[row, column] = sign
            element.clear()
    return markup


def ods_markups(archive: ZipFile, most_cells: int) -> dict[str, Markup]:
    markups, markup, row = {}, Markup(most_cells), 0
    for _, element in iterparse(archive.open("content.xml")):
        if _local(element.tag) == "table-row":
            height = int(_attribute(element, "number-rows-repeated") or 1)
            _note_ods_row(markup, element, range(row, row + height))
            row += height
            element.clear()
        elif _local(element.tag) == "table":
            markups[_attribute(element, "name")], markup, row = markup, Markup(most_cells), 0
    return markups


def _note_ods_row(markup: Markup, cells: Element, rows: range) -> None:
    columns = range(0)
    for cell in cells:
        width = int(_attribute(cell, "number-columns-repeated") or 1)
        columns = range(columns.stop, columns.stop + width)
        # LibreOffice marks an error with a second attribute of this name.
        kinds = set(_attributes(cell, "value-type"))
        if not kinds and not _attribute(cell, "formula"):
            continue
        markup.reach(rows[-1], columns[-1])
        shown = "".join(text for line in cell.iterfind("{*}p") for text in line.itertext())
        for at in product(rows, columns):
            if "error" in kinds or (_attribute(cell, "formula") and re.match("#|Err:", shown)):
                markup.note_error(at, shown)
            elif not kinds and cell.find("{*}p") is None:
                markup.note_unsaved(at)
            elif "percentage" in kinds:
                markup.signs[at] = "%"
            elif currency := _attribute(cell, "currency"):
                markup.signs[at] = currency
            if height := _attribute(cell, "number-rows-spanned"):
                markup.merged[at] = int(height)


def _sheet_part(archive: ZipFile, name: str) -> str:
    sheets = fromstring(archive.read("xl/workbook.xml")).iterfind("{*}sheets/{*}sheet")
    ids = {sheet.get("name"): _attribute(sheet, "id") for sheet in sheets}
    links = fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = {link.get("Id"): link.attrib["Target"] for link in links}[ids[name]]
    return target[1:] if target.startswith("/") else f"xl/{target}"


def _xlsx_signs(archive: ZipFile) -> dict[int, str | None]:
    """Return the sign that each style shows. A built-in currency format names none."""
    if "xl/styles.xml" not in archive.namelist():
        return {}
    styles = fromstring(archive.read("xl/styles.xml"))
    signs: dict[str, str | None] = dict.fromkeys(BUILT_IN_PERCENT_FORMATS, "%")
    for custom in styles.iterfind("{*}numFmts/{*}numFmt"):
        code = custom.attrib["formatCode"]
        # A sign in quotes or after a backslash is only shown, and does not scale the number.
        is_percent = "%" in re.sub(r'"[^"]*"|[\\_*].', "", code)
        signs[custom.attrib["numFmtId"]] = "%" if is_percent else sign_in_format(code)
    cell_styles = enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
    return {number: signs.get(style.get("numFmtId", "")) for number, style in cell_styles}


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _attributes(element: Element, name: str) -> Iterator[str]:
    return (value for key, value in element.items() if _local(key) == name)


def _attribute(element: Element, name: str) -> str:
    return next(_attributes(element, name), "")


def _position(name: str) -> Position:
    letters, column = name.rstrip("0123456789"), 0
    for letter in letters.upper():
        column = column * 26 + ord(letter) - ord("A") + 1
    return int(name[len(letters) :]) - 1, column - 1


def _cell_name(at: Position) -> str:
    letters, rest = "", at[1] + 1
    while rest:
        rest, letter = divmod(rest - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return f"{letters}{at[0] + 1}"
