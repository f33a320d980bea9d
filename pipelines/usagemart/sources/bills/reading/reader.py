"""Reads one file: finds its format, and hands on its rows unless they are stored already."""

import hashlib
import zlib
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import fields, replace
from datetime import UTC, datetime
from decimal import Context, Decimal, localcontext
from functools import partial
from pathlib import Path

import duckdb
import pyarrow as pa
import pyarrow.compute as pc

from usagemart.extract.account import account_label
from usagemart.sources.bills.formats import TABLES
from usagemart.sources.bills.proposal import refusal
from usagemart.sources.bills.reading import choice, summing
from usagemart.sources.bills.reading.cells import NOT_JSON
from usagemart.sources.bills.reading.sheets import Sheet, open_sheet
from usagemart.sources.bills.reading.workbooks import NoTable
from usagemart.sources.bills.records import BadBill, Content, File, FileDay
from usagemart.sources.bills.sections import Rules
from usagemart.spreadsheets.errors import BadTable, failing_alone

# Raise it when the same file would give other rows, and every file is read again.
VERSION = 4
TABLE_SUFFIXES = ".csv .tsv .gz .parquet .json .jsonl .ndjson .xlsx .xlsm .xls .ods .zip"

Keep = Callable[[str, pa.Table], None]


class NoBill(Exception):
    """A file is passed over, for the reason given."""


class Reader:
    """`keep` takes a table's name and new rows."""

    def __init__(
        self, rules: Rules, stored: Iterable[File], keep: Keep, scratch: Path, memory_limit_mb: int
    ) -> None:
        self._rules, self._keep = rules, keep
        self._scratch, self._memory_limit_mb = scratch, memory_limit_mb
        self._known = {file.file_id: content_of(file) for file in stored if file.file_id}
        self._connection: duckdb.DuckDBPyConnection | None = None
        self._code = _digest(VERSION, duckdb.__version__, *TABLES.values())

    def close(self) -> None:
        if self._connection:
            self._connection.close()

    def expect(self, names: Iterable[str]) -> None:
        """Take note of all the files, whose names may show that one is another vendor's."""
        self._rules = replace(self._rules, paths=frozenset(names))

    def recipe(self, name: str) -> str:
        """Return a digest of all but a file's bytes that could change its rows."""
        rules = self._rules
        general = (rules.team_tag, rules.date_order, rules.decimal_mark)
        return _digest(self._code, general, choice.depends_on(rules, name))

    def read(self, path: Path, name: str, modified_at: datetime, may_be_empty: bool) -> Content:
        try:
            with failing_by_name():
                return self._read(path, name, modified_at, may_be_empty)
        except BadBill as error:
            # DuckDB is of no use after an error of its own, and the next file needs it.
            if isinstance(error.__cause__, duckdb.FatalException | duckdb.InternalException):
                self._connection = None
            raise

    def _read(self, path: Path, name: str, modified_at: datetime, may_be_empty: bool) -> Content:
        rules, near = self._rules, self._rules.near(name).values()
        if any(section.get("skip") for section in near):
            raise NoBill("the settings skip it")
        self._connection = self._connection or summing.connect(self._scratch, self._memory_limit_mb)
        is_header = partial(choice.is_header, rules, name)
        tab = next((section["sheet"] for section in near if "sheet" in section), None)
        is_named_as_table = path.suffix.lower() in TABLE_SUFFIXES.split()
        try:
            sheet = open_sheet(self._connection, path, self._scratch / "sheet", is_header, tab)
        except NoTable as error:
            if is_named_as_table:
                raise
            raise NoBill(str(error).partition(". ")[0]) from None
        chosen = choice.choose(self._connection, sheet, name, rules)
        format, settings = chosen.format, chosen.settings
        if not sheet.headings and may_be_empty:
            return Content(file_id="empty")
        if not format and not is_named_as_table:
            raise NoBill("it is not a bill of any known format")
        if not sheet.headings:
            raise BadBill("it is empty")
        if not format:
            raise refusal(self._connection, sheet, name, rules)
        if not format.table:
            raise NoBill("it holds no charges of its own")

        with path.open("rb") as file:
            bytes_digest = hashlib.file_digest(file, "sha256").hexdigest()
        styles = (rules.date_order, rules.decimal_mark)
        file_id = _digest(self._code, bytes_digest, format.name, sorted(settings.items()), styles)
        if file_id in self._known:
            return self._known[file_id]
        sums = summing.Summing(self._connection, sheet, format, settings, rules, file_id)
        try:
            rows = _without_unread_tags(sums.rows(), sheet)
        except BadBill as error:
            error.affected_months = sums.affected_months(self._scratch / "head")
            raise
        table = sums.days(rows)
        days = [FileDay(**day) for day in table.to_pylist()]
        self._keep(format.table, rows)
        self._keep("file_days", table)
        warnings = [chosen.warning, *sheet.warnings]
        self._known[file_id] = Content(
            file_id=file_id,
            format=format.name,
            overlap=settings.get("overlap"),
            is_account_named=format.names_accounts or "account" in settings,
            has_whole_months=settings.get("whole_months", False),
            changed_at=modified_at,
            read_at=datetime.now(UTC).replace(tzinfo=None),
            row_count=sum(day.row_count for day in days),
            first_day=min((day.day for day in days), default=None),
            last_day=max((day.day for day in days), default=None),
            accounts=", ".join(sorted({account_label(d.vendor, d.account) for d in days})),
            total=_total(days, format.is_total_cost) if format.total else None,
            warning="; ".join(dict.fromkeys(filter(None, warnings))) or None,
        )
        return self._known[file_id]


@contextmanager
def failing_by_name() -> Iterator[None]:
    """Turn whatever goes wrong with a file into its own `BadBill`."""
    try:
        with failing_alone():
            try:
                yield
            except OSError as error:
                raise BadBill(f"it cannot be read: {error.strerror or error}") from error
            except duckdb.OutOfMemoryException as error:
                raise BadBill("it needs more memory. Raise USAGEMART__MEMORY_LIMIT_MB") from error
            except (duckdb.Error, pa.ArrowException, zlib.error, EOFError) as error:
                raise summing.unreadable(error) from error
    except BadTable as error:
        raise BadBill(str(error), f"line {error.line}" if error.line else None) from error


def _without_unread_tags(rows: pa.Table, sheet: Sheet) -> pa.Table:
    """A row whose tags cannot be read loses its team, and keeps its money."""
    if "team" not in rows.column_names:
        return rows
    is_unread = pc.fill_null(pc.equal(rows["team"], NOT_JSON), False)
    if count := pc.sum(rows["row_count"].filter(is_unread)).as_py():
        sheet.warnings.append(f"{count:,} row(s) have tags that are not JSON, and so no team")
    teams = pc.if_else(is_unread, None, rows["team"])
    return rows.set_column(rows.column_names.index("team"), "team", teams)


def content_of(file: File) -> Content:
    return Content(**{field.name: getattr(file, field.name) for field in fields(Content)})


def _total(days: Iterable[FileDay], is_cost: bool) -> str:
    by_currency = defaultdict(list)
    for day in days:
        by_currency[str(day.currency)].append(day)
    parts = []
    with localcontext(Context(prec=60)):
        for currency, own in sorted(by_currency.items()):
            total = sum((day.total for day in own), Decimal(0)).normalize()
            billed = sum((day.billed for day in own), Decimal(0)).normalize()
            first, note = (total, f"billed {billed:f}")
            if not is_cost:
                first, note = (billed, f"for use worth {total:f}")
            parts.append(f"{currency} {first:f}" + f" ({note})" * (billed != total))
    return ", ".join(parts)


def _digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:20]
