"""The envelope that OpenAI and Anthropic share: `data`, `has_more` and a cursor."""

from collections.abc import Iterator
from functools import partial

from usagemart.extract.errors import BadResponse
from usagemart.extract.http import Api, Row
from usagemart.extract.shapes import pages, rows_at, text_at


def paged(
    api: Api, path: str, params: Row, sent_as: str = "page", cursor: str = "next_page"
) -> list[Row]:
    """Return the rows of all pages. Each page's `cursor` goes back under the name `sent_as`."""
    asked = pages(lambda at: api.get(path, params | {sent_as: at}), partial(_next, cursor))
    return [row for page in asked for row in rows_at(page, "data")]


def bucketed(api: Api, path: str, params: Row, start: str) -> Iterator[list[Row]]:
    """Yield each time bucket's results, with the bucket's `start` field added to them."""
    for bucket in paged(api, path, params):
        if bucket.get(start) is None:
            raise BadResponse(f"a bucket has no `{start}`.")
        yield [row | {start: bucket[start]} for row in rows_at(bucket, "results")]


def _next(cursor: str, page: Row) -> str | None:
    if not isinstance(page.get("has_more"), bool):
        raise BadResponse("the answer has no `has_more`, so more pages may be missing.")
    return text_at(page, cursor) if page["has_more"] else None
