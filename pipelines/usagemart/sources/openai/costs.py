"""OpenAI's cost by project and line item, with the same money by user and in total.

One table holds them all, so that a day's answers are stored together or not at all. `amount_value`
holds each dollar once: a row that `restates` money has 0 there, and its own in `restated_value`.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from threading import Lock
from weakref import WeakKeyDictionary

from usagemart.extract.columns import CURRENCY, NUMERAL, TEXT, Column
from usagemart.extract.errors import VendorError
from usagemart.extract.feeds import Daily
from usagemart.extract.http import Api, Row
from usagemart.extract.windows import Window
from usagemart.sources.openai.reports import BUCKET_COLUMNS, report

Days = dict[date, list[Row]]

# The groupings that name users, best first. An organization or a range may be refused them.
BY_USER = {"project_user": ["project_id", "user_id", "line_item"], "user": ["user_id", "line_item"]}


@dataclass
class Refusals:
    """The last day of the newest window for which a run was refused each grouping."""

    through: dict[str, date] = field(default_factory=dict)
    # Windows take turns, so that each learns from the one before.
    turn: Lock = field(default_factory=Lock)


_refusals: WeakKeyDictionary[Api, Refusals] = WeakKeyDictionary()


def costs(api: Api, window: Window) -> Iterator[list[Row]]:
    # The finest goes first, so that use which arrives meanwhile cannot put parts above their whole.
    by_user, refused = _by_user(api, window)
    by_project = _ask(api, window, ["project_id", "line_item"])
    totals = _restating("total", _ask(api, window, []))
    for day in sorted({*by_project, *totals}):
        # Zeros or kept rows alone would replace a stored day that OpenAI has forgotten.
        if day in by_project or any(row["restated_value"] for row in totals[day]):
            start = {"start_time": int(Window(day, day).start.timestamp())}
            kept = [row | start for row in window.stored.get(day, []) if row["restates"] in refused]
            yield [*by_project.get(day, []), *by_user.get(day, []), *kept, *totals.get(day, [])]


def _by_user(api: Api, window: Window) -> tuple[Days, list[str]]:
    """Return the best grouping that is granted, and the names of those that are refused.

    Windows come newest first. What one is refused is not asked for older ones.
    """
    refusals = _refusals.setdefault(api, Refusals())
    refused: list[str] = []
    with refusals.turn:
        for name, group_by in BY_USER.items():
            if window.last > refusals.through.get(name, date.min):
                try:
                    return _restating(name, _ask(api, window, group_by)), refused
                except VendorError as error:
                    if error.status != 400:
                        raise
                    refusals.through[name] = window.last
            refused.append(name)
    return {}, refused


def _ask(api: Api, window: Window, group_by: Sequence[str]) -> Days:
    rows = [row for bucket in report("/costs", group_by, 180, api, window) for row in bucket]
    return COSTS.by_day(window, [_unpriced(row) if _has_no_price(row) else row for row in rows])


def _restating(name: str, days: Days) -> Days:
    def restated(row: Row) -> Row:
        return row | {
            "restates": name,
            "restated_value": row["amount"]["value"],
            "restated_quantity": row.get("quantity"),
            "amount": row["amount"] | {"value": 0},
            "quantity": None,
        }

    return {day: list(map(restated, rows)) for day, rows in days.items()}


def _has_no_price(row: Row) -> bool:
    """Only a null says so. A field that is missing may have been renamed, and is an error."""
    match row:
        case {"amount": None | {"value": None} | {"value": _, "currency": None}}:
            return True
    return False


def _unpriced(row: Row) -> Row:
    """Every stored cost has a currency, and a value without one is no price."""
    currency = (row["amount"] or {}).get("currency") or "usd"
    return row | {"amount": {"value": None, "currency": currency}, "amount_as_sent": row["amount"]}


COSTS = Daily(
    name="costs",
    fetch=costs,
    dated_by="start_time",
    window_days=365,
    remembers=True,
    unique_by=[
        *("restates", "project_id", "user_id", "line_item", "model"),
        *("amount_currency", "quantity_unit", "extra"),
    ],
    columns=[
        *BUCKET_COLUMNS,
        Column("project_id", TEXT, "optional"),
        Column("line_item", TEXT, "optional"),
        Column("model", TEXT, "optional"),
        Column("amount.value", NUMERAL, "nullable"),
        Column("amount.currency", CURRENCY),
        Column("user_id", TEXT, "optional"),
        Column("quantity", NUMERAL, "optional"),
        Column("quantity_unit", TEXT, "optional"),
        Column("restates", TEXT, "optional"),
        Column("restated_value", NUMERAL, "optional"),
        Column("restated_quantity", NUMERAL, "optional"),
    ],
)
