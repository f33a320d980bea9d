"""Opens a file of any kind as a table that DuckDB can read, and finds its headings."""

import codecs
import csv
import glob
import gzip
import io
import json
import re
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import IO, Any

from duckdb import DuckDBPyConnection as Connection

from usagemart.quoting import literal
from usagemart.sources.bills.reading.archives import unzipped
from usagemart.sources.bills.reading.workbooks import workbook_as_csv
from usagemart.sources.bills.records import BadBill
from usagemart.spreadsheets.workbooks import OLD_EXCEL, ZIP

MOST_GB = 10
MOST_UNPACKED_GB = 100
MOST_JSON_LIST_MB = 100
HEAD_BYTES = 1 << 20
SAMPLE_ROWS = 1000
MOST_LINES_ABOVE_HEADINGS = 30

IsHeader = Callable[[Sequence[str]], bool]


@dataclass
class Sheet:
    """A table whose columns DuckDB knows as c0, c1 and so on."""

    path: Path
    # One of csv, newline_delimited, array and parquet.
    kind: str
    headings: list[str]
    types: list[str] = field(default_factory=list)
    sample: Sequence[Sequence[str]] = ()
    head: str = ""
    is_packed: bool = False
    delimiter: str = ","
    # The records before the headings.
    above: int = 0

    def source(self, is_lenient: bool = False) -> str:
        names = [f"c{n}" for n in range(len(self.headings))]
        file = f"{literal(glob.escape(str(self.path)))}, hive_partitioning = false"
        if self.kind == "parquet":
            return f"read_parquet({file}) as sheet({', '.join(names)})"
        keys = names if self.kind == "csv" else self.headings
        columns = ", ".join(f"{literal(key)}: 'varchar'" for key in keys)
        file += f", compression = '{'gzip' if self.is_packed else 'uncompressed'}'"
        file += f", columns = {{{columns}}}, ignore_errors = {is_lenient}"
        if self.kind != "csv":
            return f"read_json({file}, format = '{self.kind}') as sheet({', '.join(names)})"
        return (
            f"read_csv({file}, auto_detect = false, header = true, skip = {self.above}, "
            f"delim = {literal(self.delimiter)}, quote = '\"', escape = '\"', "
            "nullstr = ['', 'NULL', 'null'])"
        )

    def where(self, row: int) -> str:
        """Say where a row of data is, counting from 1."""
        if self.kind in ("parquet", "array"):
            return f"row {row}"
        records = islice(self.records(), self.above + (self.kind == "csv"), None)
        lines = (line for line, record in records if record)
        with suppress(StopIteration, csv.Error, EOFError, OSError, zlib.error):
            return f"line {next(islice(lines, row - 1, None))}"
        return f"row {row}"

    def damage(self) -> BadBill | None:
        """Find the first record that is not whole."""
        line = 0
        try:
            for line, record in islice(self.records(), self.above, None):
                if cause := record and self._fault(record):
                    return BadBill(cause, f"line {line}")
        except (EOFError, zlib.error, gzip.BadGzipFile):
            return BadBill("it is cut off or damaged. Copy it again", f"after line {line}")
        except csv.Error as error:
            return BadBill(f"a quote is not closed ({error}). Is it cut off?", f"line {line + 1}")
        return None

    def _fault(self, record: list[str]) -> str | None:
        if "\ufffd" in "".join(record):
            return "a character is not UTF-8. Save the file as UTF-8"
        if self.kind != "csv":
            return None if _object(record[0]) is not None else "it is not JSON. Is it cut off?"
        if len(record) != len(self.headings):
            return f"it has {len(record)} cells for {len(self.headings)} headings. Is it cut off?"
        return None

    def records(self) -> Iterator[tuple[int, list[str]]]:
        with _opened(self.path, self.is_packed, "utf-8-sig") as file:
            if self.kind != "csv":
                yield from ((n, [t] if t.strip() else []) for n, t in enumerate(file, 1))
                return
            reader, line = csv.reader(file, delimiter=self.delimiter, strict=True), 1
            for record in reader:
                yield line, record
                line = reader.line_num + 1


def open_sheet(
    connection: Connection, path: Path, scratch: Path, is_header: IsHeader, tab: str | None
) -> Sheet:
    """`scratch` is where to write a file that DuckDB cannot read as it is."""
    if path.stat().st_size > MOST_GB * 10**9:
        raise BadBill(f"it is over the limit of {MOST_GB} GB. Export it in parts")
    head, is_packed = _head(path)
    if head.startswith(ZIP) and not is_packed:
        path = unzipped(path, scratch.with_suffix(".unzipped"), MOST_GB)
        head, is_packed = _head(path)
    if head.startswith(b"PAR1"):
        file = f"read_parquet({literal(glob.escape(str(path)))}, hive_partitioning = false)"
        table = connection.sql(f"from {file}")
        return Sheet(path, "parquet", table.columns, list(map(str, table.types)))
    if head.startswith((ZIP, OLD_EXCEL)):
        workbook_as_csv(path, scratch, is_header, tab)
        return _text_sheet(scratch, False, _head(scratch)[0], is_header)
    if encoding := _other_encoding(head):
        with (
            _opened(path, is_packed, encoding) as old,
            scratch.open("w", encoding="utf-8", newline="") as new,
        ):
            new.writelines(old)
        path, is_packed, head = scratch, False, _head(scratch)[0]
    # A small file may be edited by hand, and DuckDB refuses mixed line ends and lines of blanks.
    if not is_packed and len(head) < HEAD_BYTES:
        head = re.sub(rb"(?m)^[ \t]+$", b"", re.sub(rb"\r\n?", b"\n", head))
        scratch.write_bytes(head)
        path = scratch
    return _text_sheet(path, is_packed, head, is_header)


def _head(path: Path) -> tuple[bytes, bool]:
    with path.open("rb") as file:
        start = file.read(HEAD_BYTES)
    if not start.startswith(b"\x1f\x8b"):
        return start, False
    unpacker = zlib.decompressobj(wbits=31)
    head = unpacker.decompress(start, HEAD_BYTES)
    if not head and not unpacker.eof:
        raise BadBill("it is cut off. Copy it again")
    packed = len(start) - len(unpacker.unconsumed_tail)
    if path.stat().st_size * len(head) > packed * MOST_UNPACKED_GB * 10**9:
        raise BadBill(f"unpacked, it would be over the limit of {MOST_UNPACKED_GB} GB")
    return head, True


def _other_encoding(head: bytes) -> str | None:
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    text = codecs.getincrementaldecoder("utf-8")("replace").decode(head)
    # A stray byte in UTF-8 is damage, and no sign of a code page.
    return "cp1252" if "\ufffd" in text and text.replace("\ufffd", "").isascii() else None


def _opened(path: Path, is_packed: bool, encoding: str) -> IO[str]:
    file = gzip.GzipFile(path) if is_packed else path.open("rb")
    return io.TextIOWrapper(file, encoding, errors="replace", newline="")


def _text_sheet(path: Path, is_packed: bool, head: bytes, is_header: IsHeader) -> Sheet:
    text = head.decode("utf-8-sig", errors="replace")
    if not text.lstrip().startswith(("{", "[")):
        return _csv_sheet(Sheet(path, "csv", [], head=text, is_packed=is_packed), is_header)
    if is_list := text.lstrip().startswith("["):
        with _opened(path, is_packed, "utf-8-sig") as file:
            try:
                found = json.loads(file.read(MOST_JSON_LIST_MB * 10**6))[:SAMPLE_ROWS]
            except ValueError as error:
                cause = f"it is cut off, or a JSON list of over {MOST_JSON_LIST_MB} MB ({error})"
                raise BadBill(cause) from None
    else:
        found = [_object(line) for line in text.split("\n")[:SAMPLE_ROWS]]
    rows = [row for row in found if isinstance(row, dict)]
    if found and not rows:
        raise BadBill("it is not JSON Lines, which has a whole object on each line", "line 1")
    headings = list(dict.fromkeys(key for row in rows for key in row))
    sample = [[str(row.get(key, "")) for key in headings] for row in rows]
    kind = "array" if is_list else "newline_delimited"
    return Sheet(path, kind, headings, sample=sample, head=text, is_packed=is_packed)


def _csv_sheet(sheet: Sheet, is_header: IsHeader) -> Sheet:
    """Take the first record that is a known header, or else the first of the widest."""
    tops = [
        (above, delimiter, record)
        for delimiter in ",;\t|"
        for above, record in enumerate(_top(sheet.head, delimiter, MOST_LINES_ABOVE_HEADINGS))
    ]
    tops.sort(key=lambda top: top[0])
    known = next((top for top in tops if is_header(top[2])), None)
    widest = max(tops, key=lambda top: sum(map(bool, top[2])), default=None)
    if header := known or widest:
        sheet.above, sheet.delimiter, sheet.headings = header
        sheet.sample = _top(sheet.head, sheet.delimiter, SAMPLE_ROWS)[sheet.above + 1 :]
    return sheet


def _top(text: str, delimiter: str, most: int) -> list[list[str]]:
    records: list[list[str]] = []
    with suppress(csv.Error):
        records += islice(csv.reader(io.StringIO(text, newline=""), delimiter=delimiter), most)
    return records


def _object(line: str) -> dict[str, Any] | None:
    with suppress(ValueError, RecursionError):
        return found if isinstance(found := json.loads(line), dict) else None
    return None
