"""Reads a CSV file, however a spreadsheet saved it."""

import csv
import io
import re
from collections.abc import Iterator
from pathlib import Path

from usagemart.spreadsheets.encodings import code_page_warning, encoding_of
from usagemart.spreadsheets.errors import BadTable
from usagemart.spreadsheets.tables import (
    Layout,
    Line,
    Table,
    Warn,
    find_header,
    read_table,
)
from usagemart.spreadsheets.values import trim
from usagemart.spreadsheets.workbooks import OLD_EXCEL, ZIP

DELIMITERS = ",;\t|"
# A download may reserve the file's whole length before it has the bytes.
ZEROS = bytes(8)
UNFINISHED = "it ends in zero bytes, as a download that was cut off does. Copy it again"


def read_csv(path: Path, layout: Layout, warn: Warn) -> Table:
    """Read the table, with the separator that gives the most known headings."""
    text = unwrapped(_decode(path, warn))
    headers = {
        delimiter: find_header(_records(text, delimiter), layout) for delimiter in DELIMITERS
    }
    delimiter = max(headers, key=lambda delimiter: layout.likeness(headers[delimiter][1]))
    header = headers[delimiter]
    # A heading may hold a line break, so the data starts where the next record does.
    start = next((line for line, _ in _records(text, delimiter) if line > header[0]), None)
    below = _records(text, delimiter, strict=True, after=start - 1) if start else ()
    return read_table(str(path), header, below, layout, warn, delimiter)


def unwrapped(text: str) -> str:
    """A spreadsheet that took each line for one cell saves it in quotes."""
    lines = re.split(r"\r\n?|\n", text)
    is_wrapped = all(re.fullmatch(r'"(?:[^"]|"")*+"', line) for line in lines if line)
    if not is_wrapped or not any(delimiter in text for delimiter in DELIMITERS):
        return text
    return "\n".join(line[1:-1].replace('""', '"') for line in lines)


def _decode(path: Path, warn: Warn) -> str:
    content = path.read_bytes()
    if content.startswith((ZIP, OLD_EXCEL)):
        raise BadTable("this is a workbook. Name it .xlsx or .ods, or save it as CSV UTF-8", 1)
    if content.endswith(ZEROS):
        raise BadTable(UNFINISHED)
    encoding = encoding_of(content)
    try:
        text = content.decode(encoding, "strict" if encoding.startswith("utf") else "replace")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        name = encoding.upper().removesuffix("-SIG")
        raise BadTable(
            f"a character is not {name}, as the others are. Type it again", line
        ) from None
    if warning := code_page_warning(text, encoding):
        warn(f"{path.name} {warning}.")
    return text.lstrip("\ufeff").rstrip("\x1a\0")


def _records(text: str, delimiter: str, strict: bool = False, after: int = 0) -> Iterator[Line]:
    lines = io.StringIO(text, newline=None).readlines()[after:]
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    line = after + 1
    try:
        for cells in reader:
            if strict and "".join(lines[line - after - 1 : reader.line_num]).count('"') % 2:
                raise BadTable("a quote is not closed", line)
            yield line, [trim(cell) for cell in cells]
            line = after + reader.line_num + 1
    except csv.Error as error:
        raise BadTable(str(error), line) from None
