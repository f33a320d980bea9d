"""The answers that OpenAI and Anthropic shape alike: pages, lists and grouped sums."""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeVar

from usagemart.simulator.messages import BadRequest, Request
from usagemart.simulator.tenant import Json

Item = TypeVar("Item")


def page_of(request: Request, items: Sequence[Item], size: int) -> tuple[Sequence[Item], Json]:
    """The items that the request's `page` stands for, and the fields that lead to the next.

    A cursor is valid only with the parameters that it was issued for.
    """
    others = sorted(item for item in request.lists.items() if item[0] != "page")
    prefix = f"page_{hashlib.sha256(repr(others).encode()).hexdigest()[:8]}_"
    offset = request.query.get("page", f"{prefix}0").removeprefix(prefix)
    if not offset.isdecimal():
        raise BadRequest("page is not a cursor of this query")
    end = int(offset) + size
    has_more = end < len(items)
    onward = {"has_more": has_more, "next_page": f"{prefix}{end}" if has_more else None}
    return items[int(offset) : end], onward


def listing(entries: list[Json], after: str | None, size: int) -> Json:
    ids = [entry["id"] for entry in entries]
    if after is not None and after not in ids:
        raise BadRequest("The cursor is not an id from this listing")
    rest = entries[ids.index(after) + 1 :] if after else entries
    page = rest[:size]
    first, last = (page[0]["id"], page[-1]["id"]) if page else (None, None)
    return {"data": page, "first_id": first, "last_id": last, "has_more": len(rest) > size}


def grouped(rows: Iterable[tuple[Json, Mapping[str, Any]]], by: Sequence[str]) -> list[Json]:
    """Sum rows of dimensions and figures. A dimension that is not grouped by is null."""
    sums: dict[tuple[tuple[str, Any], ...], Counter[str]] = defaultdict(Counter)
    for dimensions, figures in rows:
        key = tuple((name, value if name in by else None) for name, value in dimensions.items())
        sums[key].update(figures)
    return [dict(key) | figures for key, figures in sums.items()]
