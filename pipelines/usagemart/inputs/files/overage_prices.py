"""Prices of use beyond a plan."""

from collections.abc import Iterator

from usagemart.inputs.files.file import (
    InputFile,
    Record,
    in_any_currency,
    layout,
    overlaps,
    spellings,
)
from usagemart.spreadsheets.errors import BadTable
from usagemart.spreadsheets.rows import BadRow, Row

METRICS = spellings(emails="email e_mails", auth_events="auth", push="", sms="", mau="")


def _read(row: Row) -> Record:
    first, last = row.span()
    per = row.count("per") if row.has("per") else 1
    if not per:
        raise BadRow("per is 0")
    return {
        "vendor": row.name("vendor", default="zyphr"),
        "account": row.name("account", default="") or None,
        "metric": row.choice("metric", METRICS),
        "price": row.amount("price", is_rate=True),
        "per": per,
        "currency": row.currency("price"),
        "first_day": first,
        "last_day": last,
    }


def _check(records: list[Record]) -> Iterator[BadTable]:
    for record in records:
        if record["vendor"] != "zyphr":
            yield BadTable(f"vendor {record['vendor']!r} is not one of zyphr", record["line"])
    yield from overlaps(records, "vendor", "metric", clash=_share_an_account)


def _share_an_account(one: Record, other: Record) -> bool:
    accounts = {one["account"], other["account"]}
    return None in accounts or len(accounts) == 1


OVERAGE_PRICES = InputFile(
    "overage_prices",
    layout(
        "vendor account metric price per currency from to",
        required="metric price",
        price=in_any_currency("price"),
        per=["per_units", "units", "quantity"],
    ),
    _read,
    _check,
)
