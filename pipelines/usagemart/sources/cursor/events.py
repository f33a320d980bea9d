"""Cursor's usage events, or where that endpoint is closed, the same use as billing items.

Both land in one table whose days are replaced whole, so no day can hold both.
"""

from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC, datetime
from typing import Any

from usagemart.extract.columns import (
    BOOLEAN,
    CURRENCY,
    DECIMAL,
    EPOCH_MILLISECONDS,
    INTEGER,
    JSON,
    NUMERAL,
    TEXT,
    TIMESTAMP,
    Column,
)
from usagemart.extract.errors import AccountDown, BadResponse, VendorError
from usagemart.extract.feeds import SHORT_LOOKBACK_DAYS, Daily, Day
from usagemart.extract.http import Api, Row
from usagemart.extract.shapes import pages, rows_at, text_at
from usagemart.extract.windows import Window
from usagemart.sources.cursor.asking import epoch_range, numbered_pages, paging, remembered_days

EVENTS, ITEMS = "/teams/filtered-usage-events", "/v2/teams/billing-items"
CLOSED = (403, 404, 410)
READINGS = 3
TOKENS = ("inputTokens", "outputTokens", "cacheWriteTokens", "cacheReadTokens")


def usage_events(api: Api, window: Window) -> Iterator[Day]:
    try:
        rows, has_use = _events(api, window), _has_events
    except VendorError as error:
        if error.status not in CLOSED:
            raise
        rows, has_use = _items_in_place_of(error, api, window), _has_items
    days = USAGE_EVENTS.by_day(window, rows)
    return remembered_days(window, days, lambda earlier: has_use(api, earlier))


def _events(api: Api, window: Window) -> list[Row]:
    body = epoch_range(window)
    for _ in range(READINGS):
        if (rows := _steady_events(api, body)) is not None:
            Column("kind", TEXT).read(rows)
            if rows and not any("chargedCents" in row for row in rows):
                raise BadResponse("no event has a `chargedCents`.")
            return [row | {"endpoint": EVENTS} for row in rows]
        # The newest come first, so each new event pushes one that was read on to the next page.
        body["endDate"] = min(body["endDate"], int(datetime.now(UTC).timestamp() * 1000))
    raise BadResponse(f"the events did not match `totalUsageEventsCount`, on {READINGS} readings.")


def _steady_events(api: Api, body: Row) -> list[Row] | None:
    """Return all pages' events, or None if they are not as many as each page says."""
    rows: list[Row] = []
    counts = set()
    for page in numbered_pages(api, EVENTS, body):
        rows += rows_at(page, "usageEvents")
        [count] = Column("totalUsageEventsCount", INTEGER).read([page]).to_pylist()
        counts.add(count)
        if len(counts) > 1 or len(rows) > count:
            return None
    return rows if counts == {len(rows)} else None


def _has_events(api: Api, window: Window) -> bool:
    first_page = next(numbered_pages(api, EVENTS, epoch_range(window), size=1))
    return bool(rows_at(first_page, "usageEvents"))


def _items_in_place_of(refusal: VendorError, api: Api, window: Window) -> list[Row]:
    try:
        rows = [row for page in _item_pages(api, window, 500) for row in rows_at(page, "data")]
    except VendorError as error:
        if error.status not in CLOSED:
            raise
        both = f"{refusal} {ITEMS} was tried in its place, and answered HTTP {error.status}."
        raise AccountDown(both, refusal.status) from None
    Column("eventTime", TIMESTAMP).read(rows)
    Column("chargeCategory", TEXT).read(rows)
    by_id = {text_at(row, "billingItemId"): row for row in rows}
    return [row | {"endpoint": ITEMS, "timestamp": row["eventTime"]} for row in by_id.values()]


def _has_items(api: Api, window: Window) -> bool:
    return bool(rows_at(next(_item_pages(api, window, 1)), "data"))


def _item_pages(api: Api, window: Window, size: int) -> Iterator[Row]:
    params = {
        "startTime": f"{window.start:%Y-%m-%dT%H:%M:%SZ}",
        "endTime": f"{window.end:%Y-%m-%dT%H:%M:%SZ}",
        "pageSize": size,
    }
    return pages(
        lambda cursor: api.get(ITEMS, params | ({"cursor": cursor} if cursor else {})),
        lambda page: text_at(page, "pagination", "nextCursor") if paging(page, "hasMore") else None,
    )


def _moment(value: Any) -> Any:
    """An event's time is epoch milliseconds in a string, and an item's is in RFC 3339."""
    if isinstance(value, str) and not value.isdecimal():
        return TIMESTAMP.convert(value)
    return EPOCH_MILLISECONDS.convert(NUMERAL.convert(value))


def _meters(value: Any) -> Any:
    """Any meter may be named, so they are kept as JSON, but their counts must be numbers."""
    if not isinstance(value, dict):
        raise TypeError
    for count in value.values():
        NUMERAL.convert(count)
    return JSON.convert(value)


EVENT_FIELDS = {
    **dict.fromkeys(["userEmail", "model", "kind", "serviceAccountId", "serviceAccountName"], TEXT),
    **dict.fromkeys(["conversationId", "cloudAgentId", "automationId"], TEXT),
    **dict.fromkeys(["isChargeable", "isTokenBasedCall", "isFreeBugbot"], BOOLEAN),
    **dict.fromkeys(["maxMode", "isHeadless"], BOOLEAN),
    **dict.fromkeys(["chargedCents", "cursorTokenFee", "requestsCosts"], DECIMAL),
    **dict.fromkeys(["tokenUsage.totalCents", "tokenUsage.discountPercentOff"], DECIMAL),
    **{f"tokenUsage.{name}": INTEGER for name in TOKENS},
}
ITEM_FIELDS = {
    **dict.fromkeys(["billingItemId", "product", "chargeCategory", "usageType"], TEXT),
    **dict.fromkeys(["principal.type", "principal.id"], TEXT),
    **dict.fromkeys(["displayExtras.model", "displayExtras.userEmail"], TEXT),
    "eventTime": TIMESTAMP,
    "usage": replace(JSON, description="counts by meter", convert=_meters),
    "pricing.currency": CURRENCY,
    "pricing.contracted": NUMERAL,
}

USAGE_EVENTS = Daily(
    name="usage_events",
    fetch=usage_events,
    dated_by="timestamp",
    # A window is held in memory until it is complete. A year of them fits in a minute's quota.
    window_days=8,
    lookback_days=SHORT_LOOKBACK_DAYS,
    columns=[
        Column("endpoint", TEXT),
        Column("timestamp", replace(EPOCH_MILLISECONDS, convert=_moment)),
        *(Column(name, kind, "optional") for name, kind in (EVENT_FIELDS | ITEM_FIELDS).items()),
    ],
)
