"""Yappr's tables.

`scope` says what a consumption row holds: a product's day, an agent's share of that day's
voice calls or, where the API names no products, the day's total without top-ups. `contract`
says which version of the API answered, since the two mean different things by a refund.
"""

import hashlib
from collections.abc import Iterator
from datetime import UTC, date, datetime

from usagemart.extract.columns import (
    BOOLEAN,
    DATE,
    DECIMAL,
    INTEGER,
    TEXT,
    TIMESTAMP,
    Column,
    to_json,
)
from usagemart.extract.errors import VendorError
from usagemart.extract.feeds import SHORT_LOOKBACK_DAYS, Daily, Day, Snapshot
from usagemart.extract.http import Api, Row
from usagemart.extract.shapes import pages, rows_at
from usagemart.extract.windows import Window
from usagemart.sources.yappr.ledger import Ledger
from usagemart.sources.yappr.stored import with_deleted


def consumption(api: Api, window: Window) -> Iterator[Day]:
    """Yield each day. Its agents cost a request, so ask only if it is recent or has changed."""
    ledger = Ledger(api)
    lookback = api.account.lookback_days
    recent_days = SHORT_LOOKBACK_DAYS if lookback is None else lookback
    # Today's agents go before its total, so that a call made meanwhile cannot exceed the total.
    today = datetime.now(UTC).date()
    agents_today = ledger.by_agent(today) if window.last == today else None
    totals = CONSUMPTION.by_day(window, ledger.by_product(window))

    def finish(day: date) -> Day:
        rows = totals[day]
        checksum = hashlib.sha256("".join(sorted(map(to_json, rows))).encode()).hexdigest()[:16]
        if window.is_settled(day, recent_days) and window.loaded[day].checksum == checksum:
            return Day(day, None, checksum)
        if day == today and agents_today is not None:
            rows = rows + agents_today
        elif any(row.get("product") == "voice_call" for row in rows):
            rows = rows + ledger.by_agent(day)
        if stored := window.stored.get(day):
            rows = with_deleted(CONSUMPTION.by_day(window, rows)[day], stored)
        return Day(day, [row | {"contract": ledger.contract} for row in rows], checksum)

    yield from api.each(finish, reversed(window.days))


def billing(api: Api) -> list[Row]:
    try:
        return [api.get("/billing")]
    except VendorError as error:
        if error.status not in (403, 404):
            raise
        if "API_KEY_AGENT_SCOPED" in str(error):
            api.warn(
                "the key is limited to some agents (API_KEY_AGENT_SCOPED), so the figures hold "
                "only their charges, and no balance. Set api_key to a key for the whole workspace."
            )
        return []


def invoices(api: Api) -> list[Row]:
    """Return the invoices that have a number, or none where the API does not offer them."""

    def ask(cursor: str | None) -> Row:
        params: Row = {"limit": 100} | ({"cursor": cursor} if cursor else {})
        return api.get_if_offered("/billing/invoices", params) or {"invoices": []}

    found = pages(ask, lambda page: page.get("next_cursor"))
    return [row for page in found for row in rows_at(page, "invoices") if row.get("number")]


CONSUMPTION = Daily(
    name="consumption",
    fetch=consumption,
    dated_by="period",
    window_days=365,
    remembers=True,
    columns=[
        Column("scope", TEXT),
        Column("period", DATE),
        Column("product", TEXT, "optional"),
        Column("agent_id", TEXT, "optional"),
        Column("agent_name", TEXT, "optional"),
        Column("total_amount_cents", DECIMAL),
        Column("count", INTEGER),
        Column("contract", TEXT, "optional"),
    ],
)

BILLING = Snapshot(
    name="billing",
    fetch=billing,
    optional=True,
    columns=[
        Column("balance_cents", DECIMAL),
        Column("currency", TEXT, "optional"),
        Column("is_suspended", BOOLEAN, "optional"),
        Column("monthly_budget_cents", DECIMAL, "optional"),
        Column("monthly_spend_cents", DECIMAL, "optional"),
        Column("monthly_budget_reached", BOOLEAN, "optional"),
        Column("auto_topup_enabled", BOOLEAN, "optional"),
        Column("auto_topup_amount_cents", DECIMAL, "optional"),
        Column("low_balance_threshold_cents", DECIMAL, "optional"),
    ],
)

INVOICES = Snapshot(
    name="invoices",
    fetch=invoices,
    id_column="number",
    optional=True,
    columns=[
        Column("number", TEXT),
        Column("kind", TEXT, "optional"),
        Column("status", TEXT, "optional"),
        Column("issued_at", TIMESTAMP, "optional"),
        Column("paid_at", TIMESTAMP, "optional"),
        Column("currency", TEXT, "optional"),
        Column("net_cents", DECIMAL),
        Column("vat_cents", DECIMAL, "optional"),
        Column("total_cents", DECIMAL, "optional"),
        Column("refunded_cents", DECIMAL, "optional"),
    ],
)
