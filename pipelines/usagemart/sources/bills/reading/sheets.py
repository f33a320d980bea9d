"""Opens a file of any kind as a table that DuckDB can read, and finds its headings."""

import csv
import glob
import gzip
import io
import json
import re
import shutil
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import IO, Any, TypeVar

import duckdb
from duckdb import DuckDBPyConnection as Connection

from usagemart.quoting import literal
from usagemart.sources.bills.reading.archives import unzipped
from usagemart.sources.bills.reading.workbooks import (
    NoTable,
    date_in_charge,
    workbook_sheets,
    write_as_csv,
)
from usagemart.sources.bills.records import BadBill
from usagemart.spreadsheets import pages
from usagemart.spreadsheets.delimited import DELIMITERS, UNFINISHED, ZEROS, unwrapped
from usagemart.spreadsheets.encodings import UTF_8, code_page_warning, encoding_of
from usagemart.spreadsheets.tables import MOST_LINES_ABOVE_HEADINGS
from usagemart.spreadsheets.values import trim
from usagemart.spreadsheets.workbooks import OLD_EXCEL, ZIP

MOST_GB = 10
MOST_UNPACKED_GB = 100
MOST_JSON_LIST_MB = MOST_PAGE_MB = 100
HEAD_BYTES = 1 << 20
SAMPLE_ROWS = 1000

IsHeader = Callable[[Sequence[str]], bool]
# How many records are above one, its delimiter and its cells.
Top = tuple[int, str, list[str]]
T = TypeVar("T")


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
    # SQL that stands in for a column, as in `lower(c1) as c1`.
    replaced: str = ""
    connection: Connection = field(kw_only=True)
    # What a run should say of the file.
    warnings: list[str] = field(default_factory=list)
    # The columns that turned out not to be plain, though their sample was.
    spelt: set[int] = field(default_factory=set)
    answers: dict[object, Any] = field(default_factory=dict)

    @property
    def is_small(self) -> bool:
        return 0 < len(self.head) <= HEAD_BYTES // 2

    def remembered(self, question: object, answer: Callable[[], T]) -> T:
        """Make a pass over the file only once, however often its SQL is put together."""
        key = (self.source(), question)
        if key not in self.answers:
            self.answers[key] = answer()
        found: T = self.answers[key]
        return found

    def file(self) -> str:
        """SQL for the arguments that tell DuckDB which file to read."""
        file = f"{literal(glob.escape(str(self.path)))}, hive_partitioning = false"
        packing = "gzip" if self.is_packed else "uncompressed"
        return file if self.kind == "parquet" else f"{file}, compression = '{packing}'"

    def source(self, is_lenient: bool = False) -> str:
        table = self._table(is_lenient)
        return f"(select * replace ({self.replaced}) from {table})" if self.replaced else table

    def _table(self, is_lenient: bool) -> str:
        names, file = [f"c{n}" for n in range(len(self.headings))], self.file()
        if self.kind == "parquet":
            return f"read_parquet({file}) as sheet({', '.join(names)})"
        keys = names if self.kind == "csv" else self.headings
        columns = ", ".join(f"{literal(key)}: 'varchar'" for key in keys)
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
            return BadBill(
                f"a quote is not closed ({error}), so it may be cut off", f"line {line + 1}"
            )
        return None

    def _fault(self, record: list[str]) -> str | None:
        if "\ufffd" in "".join(record):
            return "a character is not UTF-8. Save the file as UTF-8"
        if self.kind != "csv":
            return None if _object(record[0]) is not None else "it is not JSON, and may be cut off"
        if len(record) == len(self.headings):
            return None
        cause = f"it has {len(record)} cell(s) for {len(self.headings)} headings"
        if len(record) > len(self.headings):
            return f"{cause}. Put quotes around values with {self.delimiter!r}"
        if len(record) == 1 and self.delimiter in record[0]:
            return f"{cause}, since the whole line is in quotes. Use the file as it was downloaded"
        return f"{cause}, and may be cut off"

    def records(self) -> Iterator[tuple[int, list[str]]]:
        with _opened(self.path, self.is_packed, UTF_8) as file:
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
        types = list(map(str, table.types))
        return Sheet(path, "parquet", table.columns, types, connection=connection)
    sheet = Sheet(path, "csv", [], is_packed=is_packed, connection=connection)
    if head.startswith((ZIP, OLD_EXCEL)):
        sheet.warnings += write_as_csv(workbook_sheets(path, tab), scratch, is_header, tab)
        sheet.path, sheet.is_packed = scratch, False
    else:
        _as_utf8(sheet, head, scratch, is_header, tab)
    sheet.head = _head(sheet.path)[0].decode(UTF_8, errors="replace")
    is_json = re.match(r'\s*(\{|\[\s*([\[\]{"]|$))', sheet.head)
    return _json_sheet(sheet) if is_json else _csv_sheet(sheet, is_header)


def _as_utf8(
    sheet: Sheet, head: bytes, scratch: Path, is_header: IsHeader, tab: str | None
) -> None:
    """Point the sheet at a copy of its text, if DuckDB cannot read that as it is."""
    with sheet.path.open("rb") as file:
        file.seek(max(0, sheet.path.stat().st_size - len(ZEROS)))
        if file.read() == ZEROS and not sheet.is_packed:
            raise NoTable(UNFINISHED)
    is_small = len(head) < HEAD_BYTES and not sheet.is_packed
    encoding = encoding_of(head if is_small else head.rpartition(b"\n")[0] or head)
    start = head.decode(encoding, errors="replace")
    if warning := code_page_warning(start, encoding):
        sheet.warnings.append(f"it {warning}")
    with _opened(sheet.path, sheet.is_packed, encoding) as old:
        if pages.is_page(start):
            text = old.read(MOST_PAGE_MB * 10**6)
            if old.read(1):
                raise BadBill(f"it is over the limit of {MOST_PAGE_MB} MB. Save it as CSV")
            sheet.warnings += write_as_csv(pages.read_page(text), scratch, is_header, tab)
        elif is_small:
            # It may be edited by hand, and DuckDB refuses mixed line ends and lines of blanks.
            errors = "surrogateescape" if encoding == UTF_8 else "replace"
            text = re.sub(r"\r\n?", "\n", head.decode(encoding, errors).rstrip("\x1a\0"))
            text = unwrapped(re.sub(r"(?m)^[ \t]+$", "", text))
            scratch.write_bytes(text.encode(errors=errors))
        elif encoding != UTF_8:
            with scratch.open("w", encoding="utf-8", newline="") as new:
                shutil.copyfileobj(old, new)
        else:
            return
    sheet.path, sheet.is_packed = scratch, False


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


def _opened(path: Path, is_packed: bool, encoding: str) -> IO[str]:
    file = gzip.GzipFile(path) if is_packed else path.open("rb")
    return io.TextIOWrapper(file, encoding, errors="replace", newline="")


def _json_sheet(sheet: Sheet) -> Sheet:
    if is_list := sheet.head.lstrip().startswith("["):
        with _opened(sheet.path, sheet.is_packed, UTF_8) as file:
            try:
                found = json.loads(file.read(MOST_JSON_LIST_MB * 10**6))
            except ValueError as error:
                cause = f"it is cut off, or a JSON list of over {MOST_JSON_LIST_MB} MB ({error})"
                raise BadBill(cause) from None
    else:
        found = [_object(line) for line in sheet.head.split("\n")[:SAMPLE_ROWS]]
    rows = [row for row in found if isinstance(row, dict)]
    if found and not rows:
        raise BadBill("it is not JSON Lines, which has a whole object on each line", "line 1")
    keys = [key for row in rows for key in row]
    if not is_list and (len(found) == SAMPLE_ROWS or len(sheet.head.encode()) > HEAD_BYTES - 9):
        keys += _all_keys(sheet)
    sheet.kind = "array" if is_list else "newline_delimited"
    sheet.headings = list(dict.fromkeys(keys))
    sheet.sample = [
        ["" if row.get(key) is None else str(row[key]) for key in sheet.headings]
        for row in rows[:SAMPLE_ROWS]
    ]
    return sheet


def _all_keys(sheet: Sheet) -> list[str]:
    """A key may first appear on any line. Damage is left for the pass that names its line."""
    lines = f"read_ndjson_objects({sheet.file()}, ignore_errors = true)"
    with suppress(duckdb.InvalidInputException, duckdb.IOException):
        sql = f"select distinct unnest(json_keys(json)) from {lines} order by all"
        return [key for (key,) in sheet.connection.execute(sql).fetchall()]
    return []


def _csv_sheet(sheet: Sheet, is_header: IsHeader) -> Sheet:
    """Take the first record that is a known header, or else the first of the widest."""
    tops = [
        (above, delimiter, list(map(_heading, record)))
        for delimiter in DELIMITERS
        for above, record in enumerate(_top(sheet.head, delimiter, MOST_LINES_ABOVE_HEADINGS))
    ]
    tops.sort(key=lambda top: top[0])
    known = next((top for top in tops if is_header(top[2])), None)
    widest = max(tops, key=lambda top: sum(map(bool, top[2])), default=None)
    if header := known or widest:
        header = _above_charges(header, [top for top in tops if top[1] == header[1]])
        sheet.above, sheet.delimiter, sheet.headings = header
        sheet.sample = _top(sheet.head, sheet.delimiter, SAMPLE_ROWS)[sheet.above + 1 :]
        # The head may end within the last of these.
        sheet.sample = sheet.sample[:-1] if len(sheet.head) > HEAD_BYTES // 2 else sheet.sample
    return sheet


def _above_charges(header: Top, tops: Sequence[Top]) -> Top:
    """A charge is the widest record where a heading is blank, or where there are none."""
    above, _, cells = header
    column = date_in_charge(cells)
    if column is None or any(date_in_charge(top[2]) != column for top in tops[above + 1 :][:1]):
        return header
    for top in reversed(tops[:above]):
        if sum(map(bool, top[2])) > 1 and date_in_charge(top[2]) is None:
            return top
    cause = "it has no row of headings. Add one above the charges, such as Date,Item,Amount"
    raise NoTable(cause, f"line {above + 1}")


def _heading(cell: str) -> str:
    """A heading that was saved twice, with a byte-order mark before it, keeps its quotes."""
    return cell if cell.replace("_", "").isalnum() else re.sub(r'^"(.*)"$', r"\1", trim(cell))


def _top(text: str, delimiter: str, most: int) -> list[list[str]]:
    records: list[list[str]] = []
    with suppress(csv.Error):
        records += islice(csv.reader(io.StringIO(text, newline=""), delimiter=delimiter), most)
    return records


def _object(line: str) -> dict[str, Any] | None:
    with suppress(ValueError, RecursionError):
        return found if isinstance(found := json.loads(line), dict) else None
    return None
