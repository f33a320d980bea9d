"""What Cursor's endpoints share: ranges, numbered pages, and a history of unknown length."""

from collections.abc import Callable, Iterator, Mapping
from datetime import UTC, date, datetime
from typing import Any

from usagemart.extract.errors import BadResponse
from usagemart.extract.feeds import Day
from usagemart.extract.http import Api, Row
from usagemart.extract.shapes import object_at, pages
from usagemart.extract.windows import DAY, Window

LONGEST_RANGE_DAYS = 30
PAGE_SIZE = 1000
# Cursor is taken to remember at least this many days.
REMEMBERED_DAYS = 7


def epoch_range(window: Window) -> Row:
    """Both ends are inclusive, so the range ends on its last day's last millisecond."""
    start, end = window.start.timestamp(), window.end.timestamp()
    return {"startDate": int(start) * 1000, "endDate": int(end) * 1000 - 1}


def paging(page: Row, name: str) -> bool:
    """Return the flag that says whether more pages follow."""
    has_more: Any = object_at(page, "pagination").get(name)
    if not isinstance(has_more, bool):
        raise BadResponse(f"the answer has no `{name}`, so more pages may be missing.")
    return has_more


def numbered_pages(api: Api, path: str, body: Row, size: int = PAGE_SIZE) -> Iterator[Row]:
    asked = 0

    def ask(_: str | None) -> Row:
        nonlocal asked
        asked += 1
        return api.post(path, body | {"page": asked, "pageSize": size})

    return pages(ask, lambda page: str(asked) if paging(page, "hasNextPage") else None)


def remembered_days(
    window: Window, rows: Mapping[date, list[Row]], has_use: Callable[[Window], bool]
) -> Iterator[Day]:
    """Yield the window's days, leaving as stored the empty ones that Cursor may have forgotten.

    An old, empty day was really idle only if Cursor still has use from before it.
    """
    used = [day for day in window.days if rows.get(day)]
    trusted_from = min([datetime.now(UTC).date() - DAY * REMEMBERED_DAYS, *used])
    # The empty months of a first load are not worth a request each.
    if window.first < trusted_from and (used or window.first in window.loaded):
        earlier = Window(window.first - DAY * LONGEST_RANGE_DAYS, window.first - DAY)
        if has_use(earlier):
            trusted_from = window.first
    for day in window.days:
        yield Day(day, rows.get(day, []) if day >= trusted_from else None)
