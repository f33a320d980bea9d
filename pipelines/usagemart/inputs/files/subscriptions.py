"""Fees and minimum commitments."""

from usagemart.inputs.files.file import (
    InputFile,
    Record,
    in_any_currency,
    layout,
    overlaps,
    spellings,
)
from usagemart.spreadsheets.rows import BadRow, Row

FEE_TYPES = spellings(
    flat="flat_fee", per_seat="seat seats", minimum="commitment minimum_commitment"
)
PERIODS = spellings(
    monthly="month mo per_month every_month",
    quarterly="quarter qtr qtrly per_quarter every_quarter 3_months every_3_months",
    yearly="year yr annual annually per_year per_annum every_year 12_months",
    once="one_time onetime one_off oneoff once_off single non_recurring",
)
DEFAULT_PRODUCTS = {"flat": "plan", "per_seat": "seats", "minimum": "unused_commitment"}


def _read(row: Row) -> Record:
    fee_type = row.choice("type", FEE_TYPES, default="per_seat" if row.has("seats") else "flat")
    period, product = row.choice("period", PERIODS), DEFAULT_PRODUCTS[fee_type]
    first, last = row.span(needs_start=True)
    if period == "once" and fee_type != "minimum":
        product, last = "one_time", last or first
    elif period == "once" and not last:
        raise BadRow("to is empty, and a one-time minimum needs a day by which it is to be met")
    return {
        "vendor": row.name("vendor"),
        "account": row.name("account", default="default"),
        "product": row.name("product", default=product),
        "fee_type": fee_type,
        "fee": row.amount("fee", is_rate=fee_type == "per_seat"),
        "seats": row.count("seats") if fee_type == "per_seat" or row.has("seats") else None,
        "currency": row.currency("fee"),
        "period": period,
        "billed_on": row.day("billed_on") if row.has("billed_on") else None,
        "first_day": first,
        "last_day": last,
    }


def _clash(one: Record, other: Record) -> bool:
    if one["fee_type"] == other["fee_type"] == "minimum":
        return True
    return one["product"] == other["product"] and {one["period"], other["period"]} != {"once"}


SUBSCRIPTIONS = InputFile(
    "subscriptions",
    layout(
        "vendor account product type fee seats currency period from to billed_on",
        required="vendor fee period from",
        fee=in_any_currency("fee"),
        seats=["seat_count", "licenses", "licences", "quantity", "qty"],
        period=["billing_period", "billing_cycle", "billing_frequency", "frequency"],
    ),
    _read,
    lambda records: overlaps(records, "vendor", "account", clash=_clash),
)
