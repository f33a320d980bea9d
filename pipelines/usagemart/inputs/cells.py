"""Typed access to a row's cells. Each refusal names the column and the value."""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from usagemart.inputs import dates, numbers

# What people type into a cell that does not apply.
BLANKS = ("", "-", "\u2013", "\u2014", "n/a", "null")


class BadRow(Exception):
    """A row cannot be read, for the reason given."""


@dataclass(frozen=True)
class Cells:
    cells: Mapping[str, str]
    # What the file's unambiguous values show.
    decimal_mark: str | None
    date_order: str | None

    def has(self, column: str) -> bool:
        if re.match(r"#(N/A|REF!|VALUE!|NAME\?|DIV/0!|NUM!|##)", self.cells[column]):
            raise BadRow(f"{column} holds the spreadsheet error {self.cells[column]}")
        return self.cells[column].lower() not in BLANKS

    def text(self, column: str) -> str:
        if not self.has(column):
            raise BadRow(f"{column} is empty")
        return self.cells[column]

    def name(self, column: str, default: str | None = None) -> str:
        """Return a name in lower case."""
        if default is not None and not self.has(column):
            return default
        return unicodedata.normalize("NFKC", self.text(column)).lower()

    def choice(self, column: str, choices: Mapping[str, str], default: str | None = None) -> str:
        word = self.name(column, default).rstrip(".").replace(" ", "_").replace("-", "_")
        with self._about(column):
            if word not in choices:
                raise ValueError(f"is not one of {', '.join(dict.fromkeys(choices.values()))}")
        return choices[word]

    def count(self, column: str) -> int:
        with self._about(column):
            digits, sign = numbers.split_sign(self._plain(column))
            value = numbers.number(digits, self.decimal_mark, is_round=True)
            if sign or value != int(value):
                raise ValueError("is not a whole number")
            return int(value)

    def money(self, column: str, is_fine: bool = False) -> tuple[Decimal, str]:
        """Return an amount and its currency. Only a fine one has three decimals after a sign."""
        with self._about(column):
            digits, sign = numbers.split_sign(self._plain(column))
            is_round = bool(sign) and not is_fine and not self.decimal_mark
            amount = numbers.number(digits, self.decimal_mark, is_round)
        with self._about("currency"):
            cell = self._plain("currency").rstrip(".") if self.has("currency") else ""
            return amount, numbers.currency(cell, sign)

    def month(self, column: str) -> date:
        with self._about(column):
            return dates.month(self._plain(column), self.date_order)

    def span(self, needs_start: bool = False) -> tuple[date | None, date | None]:
        """Return the columns `from` and `to`. None is open-ended."""
        first = self.day("from") if needs_start or self.has("from") else None
        last = self.day("to") if self.has("to") else None
        if first and last and last < first:
            raise BadRow(f"to ({last}) is before from ({first})")
        return first, last

    def day(self, column: str) -> date:
        with self._about(column):
            return dates.day(self._plain(column), self.date_order)

    def _plain(self, column: str) -> str:
        return unicodedata.normalize("NFKC", self.text(column))

    @contextmanager
    def _about(self, column: str) -> Iterator[None]:
        try:
            yield
        except ValueError as error:
            shown = f" {self.cells[column]!r}" if self.cells[column] else ""
            raise BadRow(f"{column}{shown} {error}") from None
