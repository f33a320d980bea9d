"""Reads the days of a /v1/usage answer, and holds them to the answer's own summary."""

from decimal import Decimal

from usagemart.extract.columns import DECIMAL, Column
from usagemart.extract.errors import BadResponse
from usagemart.extract.http import Row
from usagemart.extract.shapes import rows_at

CENT = Decimal("0.01")
# A field of the summary, the fields of a day that it adds up, their rounding, and its wording.
TOTALS = [
    ("grand_total_cost", ["total_cost", "sms_cost"], CENT, "EUR {:,.2f}"),
    ("total_cost", ["total_cost"], CENT, "EUR {:,.2f} for calls"),
    ("sms_cost", ["sms_cost"], CENT, "EUR {:,.2f} for SMS"),
    ("total_calls", ["calls"], Decimal(), "{:,.0f} calls"),
    ("total_minutes", ["minutes"], Decimal("0.1"), "{:,.1f} minutes"),
    ("sms_count", ["sms_count"], Decimal(), "{:,.0f} SMS"),
]


def days(body: Row) -> list[Row]:
    rows = rows_at(body, "timeseries")
    if body.get("granularity", "day") != "day":
        raise BadResponse("the timeseries is not by day.")
    if not rows and isinstance(body.get("summary"), dict) and body["summary"].get("total_cost"):
        raise BadResponse("the timeseries is empty, yet the summary has a cost.")
    return rows


def disagreement(body: Row) -> str | None:
    """Say how the days differ from the summary, if by more than rounding can explain."""
    rows, summary = days(body), body.get("summary")
    for name, fields, step, wording in TOTALS:
        if not isinstance(summary, dict) or summary.get(name) is None:
            continue
        stated = _sum([summary], name)
        found = sum(_sum(rows, field) for field in fields)
        if abs(found - stated) > step / 2 * (len(rows) + 1) * len(fields):
            return (
                f"add up to {wording.format(found)}, but the summary has {wording.format(stated)}"
            )
    return None


def _sum(rows: list[Row], field: str) -> Decimal:
    return sum(Column(field, DECIMAL).read(rows).to_pylist(), Decimal())
