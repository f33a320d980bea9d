"""Cursor's tables of people: their daily counters, their seats and their spend."""

from collections.abc import Iterator

from usagemart.extract.columns import BOOLEAN, DECIMAL, EPOCH_MILLISECONDS, INTEGER, TEXT, Column
from usagemart.extract.errors import BadResponse
from usagemart.extract.feeds import SHORT_LOOKBACK_DAYS, Daily, Day, Snapshot
from usagemart.extract.http import Api, Row
from usagemart.extract.shapes import rows_at
from usagemart.extract.windows import Window
from usagemart.sources.cursor.asking import (
    LONGEST_RANGE_DAYS,
    epoch_range,
    numbered_pages,
    remembered_days,
)

COUNTERS = [
    *("totalLinesAdded", "totalLinesDeleted", "acceptedLinesAdded", "acceptedLinesDeleted"),
    *("totalApplies", "totalAccepts", "totalRejects", "totalTabsShown", "totalTabsAccepted"),
    *("composerRequests", "chatRequests", "agentRequests", "cmdkUsages", "bugbotUsages"),
    *("subscriptionIncludedReqs", "usageBasedReqs", "apiKeyReqs"),
]
HABITS = ["mostUsedModel", "applyMostUsedExtension", "tabMostUsedExtension", "clientVersion"]


def daily_usage(api: Api, window: Window) -> Iterator[Day]:
    def rows(days: Window) -> list[Row]:
        pages = numbered_pages(api, "/teams/daily-usage-data", epoch_range(days))
        return [row for page in pages for row in rows_at(page, "data") if not _is_absent(row)]

    found = DAILY_USAGE.by_day(window, rows(window))
    return remembered_days(window, found, lambda earlier: bool(rows(earlier)))


def members(api: Api) -> list[Row]:
    return rows_at(api.get("/teams/members"), "teamMembers")


def spend(api: Api) -> list[Row]:
    def ask(number: int) -> Row:
        # The default order is by date, which can change between pages.
        return api.post("/teams/spend", {"page": number, "pageSize": 500, "sortBy": "user"})

    first = ask(1)
    if not isinstance(count := first.get("totalPages"), int):
        raise BadResponse("the answer has no `totalPages`, so more pages may be missing.")
    return [
        row | {"subscriptionCycleStart": page.get("subscriptionCycleStart")}
        for page in [first, *map(ask, range(2, count + 1))]
        for row in rows_at(page, "teamMemberSpend")
    ]


def _is_absent(row: Row) -> bool:
    """Every member has a row for every day, used or not."""
    return row.get("isActive") is False and not any(row.get(name) for name in COUNTERS)


DAILY_USAGE = Daily(
    name="daily_usage",
    fetch=daily_usage,
    dated_by="date",
    # A year is 14 requests, of the 20 that a minute allows.
    window_days=LONGEST_RANGE_DAYS,
    lookback_days=SHORT_LOOKBACK_DAYS,
    may_be_absent=True,
    may_be_refused=True,
    unique_by=["user_id", "email"],
    columns=[
        Column("date", EPOCH_MILLISECONDS),
        # A number, and not the id that the other endpoints use.
        Column("userId", TEXT),
        Column("email", TEXT, "nullable"),
        Column("isActive", BOOLEAN, "optional"),
        *(Column(name, INTEGER) for name in COUNTERS),
        *(Column(name, TEXT, "optional") for name in HABITS),
    ],
)

MEMBERS = Snapshot(
    name="members",
    fetch=members,
    optional=True,
    columns=[
        Column("id", TEXT),
        *(Column(name, TEXT, "optional") for name in ("email", "name", "role")),
        Column("isRemoved", BOOLEAN, "optional"),
    ],
)

SPEND = Snapshot(
    name="spend",
    fetch=spend,
    id_column="user_id",
    optional=True,
    columns=[
        Column("userId", TEXT),
        Column("email", TEXT, "optional"),
        Column("subscriptionCycleStart", EPOCH_MILLISECONDS),
        Column("spendCents", DECIMAL),
        Column("overallSpendCents", DECIMAL, "optional"),
        Column("includedSpendCents", DECIMAL, "optional"),
    ],
)
