"""The four files that users keep: their columns, and what makes a row of each valid."""

import re
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from operator import itemgetter
from typing import Any

from usagemart.inputs.cells import BadRow, Cells

Record = dict[str, Any]

FEE_TYPES = {
    **dict.fromkeys(["flat", "flat_fee"], "flat"),
    **dict.fromkeys(["per_seat", "seat", "seats"], "per_seat"),
    **dict.fromkeys(["minimum", "commitment", "minimum_commitment"], "minimum"),
}
DEFAULT_PRODUCTS = {"flat": "plan", "per_seat": "seats", "minimum": "unused_commitment"}
PERIODS = {
    **dict.fromkeys(["monthly", "month"], "monthly"),
    **dict.fromkeys(["yearly", "year", "annual", "annually"], "yearly"),
    "quarterly": "quarterly",
    "once": "once",
}
OVERAGE_METRICS = {
    **dict.fromkeys(["emails", "email", "e_mails"], "emails"),
    **dict.fromkeys(["auth_events", "auth"], "auth_events"),
    **{name: name for name in ("push", "sms", "mau")},
}


@dataclass(frozen=True)
class InputFile:
    name: str
    columns: Sequence[str]
    required: Sequence[str]
    read: Callable[[Cells], Record]
    # What a record is about. The dates of two with one subject must not overlap, if they clash.
    subject: Callable[[Record], Hashable]
    clash: Callable[[Record, Record], bool] = lambda one, other: True


def _subscription(row: Cells) -> Record:
    fee_type = row.choice("type", FEE_TYPES, default="per_seat" if row.has("seats") else "flat")
    fee, currency = row.money("fee")
    first, last = row.span(needs_start=True)
    return {
        "vendor": row.name("vendor"),
        "account": row.name("account", default="default"),
        "product": row.name("product", default=DEFAULT_PRODUCTS[fee_type]),
        "fee_type": fee_type,
        "fee": fee,
        "seats": row.count("seats") if fee_type == "per_seat" or row.has("seats") else None,
        "currency": currency,
        "period": row.choice("period", PERIODS),
        "billed_on": row.day("billed_on") if row.has("billed_on") else None,
        "first_day": first,
        "last_day": last,
    }


def _overage_price(row: Cells) -> Record:
    price, currency = row.money("price", is_fine=True)
    first, last = row.span()
    per = row.count("per") if row.has("per") else 1
    if not per:
        raise BadRow("per is 0")
    return {
        "vendor": row.choice("vendor", {"zyphr": "zyphr"}, default="zyphr"),
        "account": row.name("account", default="") or None,
        "metric": row.choice("metric", OVERAGE_METRICS),
        "price": price,
        "per": per,
        "currency": currency,
        "first_day": first,
        "last_day": last,
    }


def _team_member(row: Cells) -> Record:
    kinds = [kind for kind in ("email", "agent", "project") if row.has(kind)]
    if len(kinds) != 1:
        raise BadRow("fill exactly one of email, agent and project")
    member = row.name(kinds[0])
    if kinds == ["email"] and not re.fullmatch(r"[^\s@<>,;:]+@[^\s@<>,;]*\w", member):
        raise BadRow(f"email {member!r} is not one e-mail address")
    first, last = row.span()
    team = row.text("team")
    return {"team": team, "kind": kinds[0], "member": member, "first_day": first, "last_day": last}


def _budget(row: Cells) -> Record:
    if row.has("vendor") and row.has("team"):
        raise BadRow("a budget is for a vendor, a team or, with neither, for everything")
    amount, currency = row.money("amount")
    return {
        "month_start": row.month("month"),
        "vendor": row.name("vendor", default="") or None,
        "team": row.text("team") if row.has("team") else None,
        "against": row.choice(
            "against", {n: n for n in ("direct", "chargeback")}, default="direct"
        ),
        "amount": amount,
        "currency": currency,
    }


def _invoice(row: Cells) -> Record:
    text = row.text("amount")
    amount, currency = replace(row, cells={**row.cells, "amount": text.lstrip("-")}).money("amount")
    amount *= -1 if text.startswith("-") else 1
    return {
        "vendor": row.name("vendor"),
        "account": row.name("account", default="") or None,
        "invoice": row.text("invoice") if row.has("invoice") else None,
        "first_day": row.day("from"),
        "last_day": row.day("to"),
        "amount": amount,
        "tax": row.money("tax")[0] if row.has("tax") else None,
        "currency": currency,
    }


def _allocation(row: Cells) -> Record:
    first, last = row.span()
    return {
        **{name: row.name(name, default="") or None for name in ("vendor", "account", "product")},
        "method": row.choice("method", {name: name for name in ("fixed", "by_cost", "by_users")}),
        "team": row.text("team") if row.has("team") else None,
        "percent": row.count("percent") if row.has("percent") else None,
        "first_day": first,
        "last_day": last,
    }


def _folded(record: Record, *names: str) -> tuple[str, ...]:
    return tuple(str(record[name]).casefold() for name in names)


def _same_product(one: Record, other: Record) -> bool:
    are_minimums = one["fee_type"] == other["fee_type"] == "minimum"
    return are_minimums or _folded(one, "product") == _folded(other, "product")


def _share_an_account(one: Record, other: Record) -> bool:
    accounts = {one["account"], other["account"]}
    return None in accounts or len(accounts) == 1


FILES = [
    InputFile(
        "subscriptions",
        [
            "vendor",
            "account",
            "product",
            "type",
            "fee",
            "seats",
            "currency",
            "period",
            "from",
            "to",
            "billed_on",
        ],
        ["vendor", "fee", "period", "from"],
        _subscription,
        lambda record: _folded(record, "vendor", "account"),
        _same_product,
    ),
    InputFile(
        "overage_prices",
        ["vendor", "account", "metric", "price", "per", "currency", "from", "to"],
        ["metric", "price"],
        _overage_price,
        itemgetter("vendor", "metric"),
        _share_an_account,
    ),
    InputFile(
        "teams",
        ["team", "email", "agent", "project", "from", "to"],
        ["team"],
        _team_member,
        itemgetter("kind", "member"),
    ),
    InputFile(
        "budgets",
        ["month", "vendor", "team", "amount", "currency", "against"],
        ["month", "amount"],
        _budget,
        lambda record: _folded(record, "month_start", "vendor", "team"),
    ),
    InputFile(
        "invoices",
        ["vendor", "account", "invoice", "from", "to", "amount", "tax", "currency"],
        ["vendor", "from", "to", "amount"],
        _invoice,
        itemgetter("line"),
    ),
    InputFile(
        "allocations",
        ["vendor", "account", "product", "method", "team", "percent", "from", "to"],
        ["method"],
        _allocation,
        itemgetter("line"),
    ),
]
