"""How a file writes its numbers and dates, where one value alone could mean two things."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from usagemart.spreadsheets import dates, numbers
from usagemart.spreadsheets.values import Exact

NUMBERS = ("fee", "price", "amount", "tax", "percent")
DATES = ("from", "to", "billed_on", "month")


class Style(NamedTuple):
    decimal_mark: str | None = None
    date_order: str | None = None


def shown_by(rows: Sequence[Mapping[str, str]], settled: Style) -> Style:
    """Return what the rows' own values show."""

    def typed(*columns: str) -> list[str]:
        cells = (row.get(column, "") for row in rows for column in columns)
        return [cell for cell in cells if cell and not isinstance(cell, Exact)]

    order = dates.date_order(typed(*DATES), settled.date_order)
    order = order or dates.order_of_months(typed("month"))
    # An end before its start may be a slip, so this gives way to the setting.
    if not order and not settled.date_order:
        spans = ((row.get("from", ""), row["to"]) for row in rows if row.get("to"))
        order = dates.order_of_spans(spans)
    marks = numbers.marks_shown(typed(*NUMBERS))
    return Style(min(marks) if len(marks) == 1 else None, order)
