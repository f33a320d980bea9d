"""Finds out from their cells which of an unknown file's columns could be its date and amount."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any, Generic, NamedTuple, TypeVar

from duckdb import DuckDBPyConnection as Connection

from usagemart.sources.bills.reading import currency, totals
from usagemart.sources.bills.reading.cells import Cells
from usagemart.sources.bills.reading.sheets import Sheet
from usagemart.sources.bills.records import BadBill
from usagemart.sources.bills.sections import Rules, plain

MOST_COLUMNS = 300
MOST_TITLE_LINES = 30
FIRST_ROWS = 1000
MOSTLY_DIGITS = r"\D{0,20}\d\PL*(\pL{1,10}\PL*){0,4}"
DATE_ORDERS = ("mdy", "dmy")
DECIMAL_MARKS = (".", ",")


class Days(NamedTuple):
    first: date
    last: date
    are_first_days: bool
    are_months: bool
    checksum: int


Summary = TypeVar("Summary", Days, Decimal)


@dataclass(frozen=True)
class Candidate(Generic[Summary]):
    heading: str
    # By `date_order` or `decimal_mark`: several if the file does not show which is right, and
    # under None if it makes no difference.
    readings: Mapping[str | None, Summary]
    count: int
    unreadable: int
    # On an amount's cells. None stands for cells that have no sign.
    signs: Sequence[str | None] = ()


class _Start(Sheet):
    def source(self, is_lenient: bool = False) -> str:
        return f"(from {Sheet.source(self, is_lenient)} limit {FIRST_ROWS})"


@dataclass(frozen=True)
class Columns:
    connection: Connection
    sheet: Sheet
    rules: Rules

    @property
    def headings(self) -> list[str]:
        """Those that a setting can name."""
        counts = Counter(map(plain, self.sheet.headings))
        return [h for h in self.sheet.headings if plain(h) and counts[plain(h)] == 1][:MOST_COLUMNS]

    def cells(self, **settings: str | None) -> Cells:
        given = {key: value for key, value in settings.items() if value}
        return Cells(self.sheet, given, self.rules, is_lenient=True)

    @cached_property
    def start(self) -> "Columns":
        """The file's first rows, which spare a large file the passes for most of its columns."""
        same = {f.name: getattr(self.sheet, f.name) for f in fields(self.sheet) if f.init}
        return replace(self, sheet=_Start(**same))

    def dates(self) -> list[Candidate[Days]]:
        start, headings = self.start, self._with_digits
        likely = [h for h in headings if not start._is_numeric(h) and start._date(h)]
        # A number may be a spreadsheet's date, but hardly beside one that is written out.
        likely = likely or [heading for heading in headings if start._date(heading)]
        return [found for heading in likely if (found := self._date(heading))]

    def amounts(self, date: str | None) -> list[Candidate[Decimal]]:
        likely = [
            heading
            for heading, has_cells in self._with_digits.items()
            if heading != date and (not has_cells or self.start._amount(heading, None))
        ]
        return [found for heading in likely if (found := self._amount(heading, date))]

    def texts(self, heading: str, most: int) -> list[str]:
        """Return the commonest of a column's texts."""
        rows = self._query(
            f"{self.cells().text(heading)} as value",
            f"where value is not null group by value order by count(*) desc, value limit {most}",
        )
        return [value for (value,) in rows]

    def has_ends(self, start: str, end: str, order: str | None) -> bool:
        """Say whether a column could hold the ends of rows that last longer than a day."""
        starts, ends = map(self.cells(date_order=order).moment, (start, end))
        [(is_later,)] = self._query(
            f"bool_and({ends} >= {starts}) and bool_or({ends} > {starts} + interval 1 day)"
        )
        return bool(is_later)

    def _query(self, select: str, rest: str = "") -> list[tuple[Any, ...]]:
        rows = f"(select *, 0 as row_number from {self.sheet.source(True)})"
        sql = f"select {select} from {rows} {rest}"
        return self.sheet.remembered(sql, lambda: self.connection.execute(sql).fetchall())

    @cached_property
    def _with_digits(self) -> dict[str, bool]:
        """The columns that are not plainly words or ids, and if each has cells at the start."""
        texts = map(self.cells().text, self.headings)
        shares = [f"avg(regexp_full_match({text}, '{MOSTLY_DIGITS}')::int)" for text in texts]
        [row] = self.start._query(", ".join(shares)) if shares else [()]
        found = zip(self.headings, row, strict=True)
        return {heading: bool(share) for heading, share in found if share is None or share > 0.2}

    def _is_numeric(self, heading: str) -> bool:
        is_number = f"try_cast({self.cells().text(heading)} as double) is not null"
        return bool(self._query(f"bool_or({is_number})")[0][0])

    def _date(self, heading: str) -> Candidate[Days] | None:
        def summary(order: str | None) -> str:
            cells = self.cells(date=heading, date_order=order)
            day = f"({cells.moment(heading)})::date"
            day = f"if(year({day}) between 2000 and 2099, {day}, null)"
            is_month = f"{cells.month_end(heading)} is not null"
            return (
                f"count({day}), min({day}), max({day}), bool_and(day({day}) = 1), "
                f"bool_or({is_month}), sum(epoch({day})::bigint)"
            )

        text, ways = self.cells().text(heading), (None, *DATE_ORDERS)
        filled = f"count(*) filter (regexp_matches({text}, '\\d'))"
        [(count, *row)] = self._query(", ".join([filled, *map(summary, ways)]))
        read = {way: (row[6 * n], Days(*row[6 * n + 1 : 6 * n + 6])) for n, way in enumerate(ways)}
        return _candidate(heading, count, read)

    def _amount(self, heading: str, date: str | None) -> Candidate[Decimal] | None:
        def summary(mark: str | None) -> str:
            number = self.cells(date=date, amount=heading, decimal_mark=mark).number(heading)
            return f"count({number}), sum({number}) filter (abs({number}) < 1e15)"

        cells, ways = self.cells(), (None, *DECIMAL_MARKS)
        text, settings = cells.text(heading), {"date": date, "amount": heading} if date else {}
        is_data = "true"
        # Where it is not clear which rows are totals, reading the file says so.
        with suppress(BadBill):
            is_data = totals.is_data(
                self.connection, self.sheet, settings, self.rules, [*cells.used]
            )
        [(count, signs, *row)] = self._query(
            ", ".join(
                ["count(*)", f"list(distinct {currency.sign(cells, heading)})", *map(summary, ways)]
            ),
            f"where {is_data} and {text} is not null",
        )
        read = {way: (row[2 * n], row[2 * n + 1] or Decimal(0)) for n, way in enumerate(ways)}
        found = _candidate(heading, count, read)
        return replace(found, signs=signs) if found else None


def below_title(sheet: Sheet) -> Sheet:
    """In a narrow file, a title such as `Vendor,Acme` is as wide as the headings below it."""
    width, found = sum(map(bool, sheet.headings)), sheet
    for n, row in enumerate(sheet.sample[:MOST_TITLE_LINES] if sheet.kind == "csv" else ()):
        with_digits = sum(bool(re.search(r"\d", cell)) for cell in row)
        if with_digits > 1:
            return found
        if not with_digits and sum(map(bool, row)) >= width:
            below = sheet.sample[n + 1 :]
            found = replace(sheet, headings=list(row), above=sheet.above + n + 1, sample=below)
    return sheet


def _candidate(
    heading: str, filled: int, read: Mapping[str | None, tuple[int, Summary]]
) -> Candidate[Summary] | None:
    """`read` holds, for each setting and for none, how many cells it reads and what they give."""
    most = max(count for count, _ in read.values())
    if most * 2 <= filled:
        return None
    best = {way: summary for way, (count, summary) in read.items() if count == most}
    if None in best:
        agreeing = [way for way in best if way and best[way] == best[None]]
        best = {agreeing[0] if len(agreeing) == 1 else None: best[None]}
    return Candidate(heading, best, most, filled - most)
