"""Reads a CSV file, however a spreadsheet saved it."""

import csv
import io
import re
from collections.abc import Iterator
from pathlib import Path

import charset_normalizer

from usagemart.inputs.tables.table import (
    BadTable,
    Layout,
    Line,
    Table,
    Warn,
    find_header,
    read_table,
)
from usagemart.inputs.tables.values import trim
from usagemart.settings.providers import decode_marked

WINDOWS_CODE_PAGES = [f"cp{number}" for number in (*range(1250, 1259), 874, 932, 936, 949, 950)]


def read_csv(path: Path, layout: Layout, warn: Warn) -> Table:
    """Read the table, with the separator that gives the most known headings."""
    text = _decode(path, warn)
    headers = {delimiter: find_header(_records(text, delimiter), layout) for delimiter in ",;\t|"}
    delimiter = max(headers, key=lambda delimiter: layout.likeness(headers[delimiter][1]))
    header = headers[delimiter]
    # A heading may hold a line break, so the data starts where the next record does.
    start = next((line for line, _ in _records(text, delimiter) if line > header[0]), None)
    below = _records(text, delimiter, strict=True, after=start - 1) if start else ()
    return read_table(str(path), header, below, layout, warn, delimiter)


def _decode(path: Path, warn: Warn) -> str:
    content = path.read_bytes()
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise BadTable("this is a workbook. Name it .xlsx or .ods, or save it as CSV UTF-8", 1)
    text = decode_marked(content)
    if text is None:
        _refuse_damaged_utf8(content)
        encoding = _code_page(content)
        text = content.decode(encoding, errors="replace")
        if re.search(r"[^\x00-\x7f€£¥\u00a0]", text):
            warn(f"{path.name} was read as {encoding}. If names look wrong, save it as CSV UTF-8.")
    return text.rstrip("\x1a\0")


def _refuse_damaged_utf8(content: bytes) -> None:
    """A code page would garble every name for the sake of a stray byte."""
    text = content.decode(errors="replace")
    if len(re.findall(r"[^\x00-\x7f\ufffd]", text)) > 3 * text.count("\ufffd") > 0:
        line = text.count("\n", 0, text.index("\ufffd")) + 1
        raise BadTable("a character is not UTF-8, as the others are. Type it again", line)


def _code_page(content: bytes) -> str:
    """Take the Western code page unless it makes nonsense: a short text is hard to guess from."""
    western = content.decode("cp1252", errors="replace")
    if not re.search(r"[\ufffd‰ƒ†‡]|[À-ÿ]{3}|[a-zÀ-ÿ][¡-¬¯-³µ-¿]|[£¥][a-zÀ-ÿ]", western):
        return "cp1252"
    foreign = b" ".join(cell for cell in re.split(rb"[,;\t\r\n]", content) if not cell.isascii())
    guess = charset_normalizer.from_bytes(foreign, cp_isolation=WINDOWS_CODE_PAGES).best()
    return guess.encoding if guess else "cp1252"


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
