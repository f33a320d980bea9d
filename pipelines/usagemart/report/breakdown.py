"""Cuts long lists of spend to what a page can show, and sums the rest so that they still add up."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from usagemart.report.published import Record

MOST_LINES = 12
HALF_A_CENT = Decimal("0.005")


class Amount(NamedTuple):
    spend: Decimal | None
    has_unpriced_use: bool
    is_partial: bool


@dataclass(frozen=True)
class Line:
    """The monthly spend of a vendor, or of one of its services or projects."""

    vendor: str
    id: str | None
    name: str | None
    months: dict[date, Amount]

    def size(self, *months: date) -> Decimal:
        """A large credit matters as much as a large cost."""
        amounts = (amount for month, amount in self.months.items() if month in months)
        return sum((abs(amount.spend) for amount in amounts if amount.spend), Decimal())


@dataclass(frozen=True)
class Breakdown:
    shown: list[Line]
    others: list[Line]
    unnamed: list[Line]


def lines_of(rows: Iterable[Record]) -> list[Line]:
    """Gather rows of one month each into lines."""
    lines: dict[tuple[str, str | None], Line] = {}
    for row in rows:
        key = row["vendor"], row.get("id")
        line = lines.setdefault(key, Line(*key, row.get("name"), {}))
        line.months[row["month_start"]] = Amount(*(row[field] for field in Amount._fields))
    return list(lines.values())


def breakdown(lines: Sequence[Line], month: date, before: date) -> Breakdown:
    """Show the month's largest lines that have a name."""
    named = [line for line in lines if line.id is not None]
    named.sort(key=lambda line: (line.size(month), line.size(before)), reverse=True)
    # One line takes no more room than a sum of one.
    most = MOST_LINES + (len(named) == MOST_LINES + 1)
    shown = [line for line in named[:most] if line.size(month, before) >= HALF_A_CENT]
    others = [line for line in named[:most] if line not in shown] + named[most:]
    return Breakdown(shown, others, [line for line in lines if line.id is None])


def total(lines: Iterable[Line], month: date) -> Amount | None:
    amounts = [line.months[month] for line in lines if month in line.months]
    if not amounts:
        return None
    known = [amount.spend for amount in amounts if amount.spend is not None]
    return Amount(
        sum(known, Decimal()) if known else None,
        any(amount.has_unpriced_use for amount in amounts),
        any(amount.is_partial for amount in amounts),
    )
