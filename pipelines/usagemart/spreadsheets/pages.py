"""Reads the HTML and the XML that portals offer as a workbook, often under the name .xls."""

import re
from html.parser import HTMLParser
from xml.etree.ElementTree import Element, ParseError, fromstring

from usagemart.spreadsheets.currencies import sign_in_format
from usagemart.spreadsheets.errors import BadTable
from usagemart.spreadsheets.values import exact, trim

Rows = list[list[str]]
EXCEL = "{urn:schemas-microsoft-com:office:spreadsheet}"
MOST_COLUMNS = 1000


def is_page(start: str) -> bool:
    return bool(re.match(r"(?i)\s*<(\?xml|!doctype|!--|html|head|meta|body|table|workbook)", start))


def read_page(text: str) -> dict[str, Rows]:
    """Return each sheet or table by its name."""
    if re.search(r"<(\w+:)?Worksheet\b", text) and EXCEL[1:-1] in text:
        try:
            return _excel_sheets(fromstring(text.lstrip()))
        except ParseError as error:
            raise BadTable(f"it is cut off or damaged ({error}). Copy it again") from None
    page = _Page()
    try:
        page.feed(text)
    except AssertionError as error:
        raise BadTable(f"it is a damaged web page ({error})") from None
    if page.open_tables:
        raise BadTable("a table in it is not closed, so it may be cut off")
    return {f"Table {n}": rows for n, rows in enumerate(page.tables, 1)}


def _excel_sheets(book: Element) -> dict[str, Rows]:
    signs = {
        style.get(f"{EXCEL}ID"): sign_in_format(
            shown.get(f"{EXCEL}Format", "").replace("Euro Currency", "€")
        )
        for style in book.iter(f"{EXCEL}Style")
        for shown in style.iter(f"{EXCEL}NumberFormat")
    }
    return {
        sheet.get(f"{EXCEL}Name", ""): [_excel_row(row, signs) for row in sheet.iter(f"{EXCEL}Row")]
        for sheet in book.iter(f"{EXCEL}Worksheet")
    }


def _excel_row(row: Element, signs: dict[str | None, str | None]) -> list[str]:
    cells: list[str] = []
    for cell in row.iterfind(f"{EXCEL}Cell"):
        cells += [""] * (_count(cell.get(f"{EXCEL}Index")) - 1 - len(cells))
        text = ""
        for data in cell.iterfind(f"{EXCEL}Data"):
            text = trim("".join(data.itertext()))
            if text and data.get(f"{EXCEL}Type") == "Number":
                text = exact(float(text), signs.get(cell.get(f"{EXCEL}StyleID")) or "")
        cells += [text, *[""] * _count(cell.get(f"{EXCEL}MergeAcross"))]
    return cells


def _count(attribute: str | None) -> int:
    return min(int(attribute), MOST_COLUMNS) if attribute and attribute.isdecimal() else 0


class _Table:
    def __init__(self) -> None:
        self.rows: Rows = []
        self.text: list[str] | None = None
        # By column, the last row of a cell that spans rows, and what it holds there.
        self._spans: dict[int, tuple[int, str]] = {}
        self._height = self._width = 1

    def start_row(self) -> None:
        self.end_cell()
        self.rows.append([])
        self._fill_spans()

    def start_cell(self, attributes: dict[str, str | None]) -> None:
        self.end_cell()
        self.rows, self.text = self.rows or [[]], []
        self._height, self._width = (_count(attributes.get(a)) or 1 for a in ("rowspan", "colspan"))

    def end_cell(self) -> None:
        if self.text is None:
            return
        text, self.text = trim("".join(self.text)), None
        # A name or date holds for each row that it spans. An amount would count twice.
        is_amount = re.fullmatch(r"\D{0,4}[\d ]*\d([.,]\d{3})*([.,]\d+)?\D{0,4}", text)
        for part in [text, *[""] * (self._width - 1)]:
            last = len(self.rows) + self._height - 1
            self._spans[len(self.rows[-1])] = (last, "" if is_amount else part)
            self.rows[-1].append(part)
        self._fill_spans()

    def _fill_spans(self) -> None:
        row = self.rows[-1]
        while (span := self._spans.get(len(row))) and span[0] >= len(self.rows):
            row.append(span[1])


class _Page(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.tables: list[Rows] = []
        self.open_tables: list[_Table] = []

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "table":
            self.open_tables.append(_Table())
        elif self.open_tables and tag == "tr":
            self.open_tables[-1].start_row()
        elif self.open_tables and tag in ("td", "th"):
            self.open_tables[-1].start_cell(dict(attrs))
        elif tag == "br":
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        if self.open_tables and tag in ("td", "th", "tr", "table"):
            self.open_tables[-1].end_cell()
            if tag == "table":
                self.tables.append(self.open_tables.pop().rows)

    def handle_data(self, data: str) -> None:
        if self.open_tables and (text := self.open_tables[-1].text) is not None:
            text.append(data)
