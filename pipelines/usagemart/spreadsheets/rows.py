"""Typed access to a row's cells. Each refusal names the column and the value."""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from usagemart.spreadsheets import dates, numbers
from usagemart.spreadsheets.currencies import POINT_CURRENCIES, SIGNS, currency
from usagemart.spreadsheets.style import Style
from usagemart.spreadsheets.tables import Table, plain
from usagemart.spreadsheets.values import Exact, Unreadable

# What people type into a cell that does not apply.
BLANKS = ("", "-", "\u2013", "\u2014", "n/a", "null")
ERRORS = r"#(N/A|NAME\?|(REF|VALUE|DIV/0|NUM|NULL|SPILL|CALC|ERROR)!|##)|Err:\d{3}$"
FIRST_DAY = date(2000, 1, 1)


class BadRow(Exception):
    """A row cannot be read, for the reason given."""


@dataclass(frozen=True)
class Row:
    cells: Mapping[str, str]
    table: Table
    # What the file's own values show, and what the settings say.
    shown: Style
    settled: Style

    def has(self, column: str) -> bool:
        cell = self.cells[column]
        if isinstance(cell, Unreadable):
            raise BadRow(f"{column} {cell}")
        if re.match(ERRORS, cell):
            raise BadRow(f"{column} holds the spreadsheet error {cell}")
        return cell.lower() not in BLANKS

    def text(self, column: str) -> str:
        if not self.has(column):
            raise BadRow(f"{column} is empty")
        return str(self.cells[column])

    def name(self, column: str, default: str | None = None) -> str:
        """Return a name in lower case."""
        if default is not None and not self.has(column):
            return default
        return self._plain(column).lower()

    def choice(self, column: str, choices: Mapping[str, str], default: str | None = None) -> str:
        word = self.name(column, default).rstrip(".").replace(" ", "_").replace("-", "_")
        with self._about(column):
            if word not in choices:
                raise ValueError(f"is not one of {', '.join(dict.fromkeys(choices.values()))}")
        return choices[word]

    def count(self, column: str) -> int:
        with self._about(column):
            digits, sign = numbers.split_sign(self._positive(column))
            # Decimals cannot be meant, so 1.000 is a thousand.
            is_exact = isinstance(self.cells[column], Exact)
            mark = "." if is_exact or "," in digits else ","
            value = numbers.number(digits, mark)
            if sign or value != int(value):
                raise ValueError("is not a whole number")
            return int(value)

    def percent(self, column: str) -> tuple[Decimal, bool]:
        """Return a number up to 100, and whether it has a percent sign."""
        with self._about(column):
            text = self._positive(column)
            digits, sign = numbers.split_sign(text.strip("% "))
            # Thousands cannot be meant.
            value = numbers.number(digits, "," if "," in digits else ".")
            if sign or value > 100:
                raise ValueError("is not a percentage from 0 to 100")
            return value, "%" in text

    def amount(self, column: str, is_rate: bool = False, may_be_negative: bool = False) -> Decimal:
        """Return money. A rate, such as a seat's price, may well have three decimals."""
        with self._about(column):
            read = self._plain if may_be_negative else self._positive
            text, is_negative = numbers.split_minus(read(column))
            digits, _ = numbers.split_sign(text)
            value = numbers.number(digits, self._money_mark(column, text, is_rate))
            return -value if is_negative else value

    def currency(self, *amounts: str) -> str:
        """Return the currency that its own column, the amounts and their headings agree on."""
        signs = self._signs(*amounts)
        with self._about("currency"):
            cell = self._plain("currency").rstrip(".") if self.has("currency") else ""
            return currency(cell, signs)

    def names_a_currency(self, *amounts: str) -> bool:
        return self.has("currency") or bool(self._signs(*amounts))

    def month(self, column: str) -> date:
        with self._about(column):
            return _not_before(FIRST_DAY, dates.month(self._plain(column), self._order))

    def span(
        self, needs_start: bool = False, earliest: date = FIRST_DAY
    ) -> tuple[date | None, date | None]:
        """Return the columns `from` and `to`. None is open-ended."""
        first = self.day("from", earliest) if needs_start or self.has("from") else None
        last = self.day("to", earliest) if self.has("to") else None
        if first and last and last < first:
            raise BadRow(f"to ({last}) is before from ({first})")
        return first, last

    def day(self, column: str, earliest: date = FIRST_DAY) -> date:
        with self._about(column):
            day = dates.day(text := self._plain(column), self._order)
            # Nothing starts in '98 of this century, though '99 may stand for no end.
            if column != "to" and day.year >= 2070 and str(day.year) not in text:
                day = day.replace(year=day.year - 100)
            return _not_before(earliest, day)

    @property
    def _order(self) -> str | None:
        return self.shown.date_order or self.settled.date_order

    def _mark(self, column: str) -> str | None:
        if isinstance(self.cells[column], Exact):
            return "."
        return self.shown.decimal_mark or self.settled.decimal_mark

    def _money_mark(self, column: str, text: str, is_rate: bool) -> str | None:
        mark = self._mark(column)
        digits, _ = numbers.split_sign(text)
        # Written as $8.333, the point is not taken for thousands unless the setting says so.
        is_english = numbers.is_english(text)
        if is_english and mark == ",":
            return self.settled.decimal_mark
        if mark or is_rate:
            return mark or ("." if is_english else None)
        habit = "," if self.table.delimiter == ";" else None
        named = self._signs(column) or [SIGNS.get(self.cells["currency"].upper(), set())]
        if is_english or (not habit and named[0] & POINT_CURRENCIES):
            habit = "."
        return numbers.likely_mark(digits, habit)

    def _signs(self, *amounts: str) -> list[set[str]]:
        signs = []
        for column in filter(self.has, amounts):
            with self._about(column):
                signs.append(numbers.split_sign(numbers.split_minus(self._plain(column))[0])[1])
            last_word = plain(self.table.headings.get(column, "")).rpartition("_")[2]
            signs.append(SIGNS.get(last_word.upper()))
        return [sign for sign in signs if sign]

    def _positive(self, column: str) -> str:
        text, is_negative = numbers.split_minus(self._plain(column))
        if is_negative:
            numbers.split_sign(text.strip("% "))
            raise ValueError("is negative")
        return text

    def _plain(self, column: str) -> str:
        return unicodedata.normalize("NFKC", self.text(column))

    @contextmanager
    def _about(self, column: str) -> Iterator[None]:
        try:
            yield
        except ValueError as error:
            shown = f" {self.cells[column]!r}" if self.cells[column] else ""
            raise BadRow(f"{column}{shown} {error}") from None


def _not_before(earliest: date, day: date) -> date:
    if day < earliest:
        raise ValueError(f"is not a date in {earliest.year} or later")
    return day
