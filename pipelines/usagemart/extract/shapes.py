"""Takes responses apart. A missing part is an error, never "no usage"."""

from collections.abc import Callable, Iterator
from typing import Any

from usagemart.extract.errors import BadResponse
from usagemart.extract.http import Row

MOST_PAGES = 20_000


def object_at(body: Row, *path: str) -> Row:
    """Return the JSON object at a path of keys."""
    found = _at(body, path)
    if not isinstance(found, dict):
        raise BadResponse(f"the answer has no `{'.'.join(path)}` object.")
    return found


def rows_at(body: Row, *path: str) -> list[Row]:
    """Return the list of JSON objects at a path of keys."""
    found = _at(body, path)
    if not isinstance(found, list) or not set(map(type, found)) <= {dict}:
        raise BadResponse(f"the answer has no `{'.'.join(path)}` list of rows.")
    return found


def text_at(body: Row, *path: str) -> str:
    """Return the text at a path of keys."""
    found = _at(body, path)
    if not isinstance(found, str) or not found:
        raise BadResponse(f"the answer lacks a `{'.'.join(path)}`.")
    return found


def pages(ask: Callable[[str | None], Row], cursor_of: Callable[[Row], Any]) -> Iterator[Row]:
    """Ask for page after page, passing back each one's cursor, until one has none."""
    cursor, seen = None, set()
    for _ in range(MOST_PAGES):
        page = ask(cursor)
        cursor = cursor_of(page)
        if cursor is not None and not isinstance(cursor, str):
            raise BadResponse("the answer's cursor is not text.")
        if cursor in seen:
            raise BadResponse("the vendor repeated a cursor, so the pages would never end.")
        yield page
        if not cursor:
            return
        seen.add(cursor)
    raise BadResponse(f"the answer runs past {MOST_PAGES:,} pages.")


def cursor_at(page: Row, key: str, rows_key: str) -> Any:
    """Return a cursor that is null on the last page, where only an empty page may lack it."""
    if key not in page and rows_at(page, rows_key):
        raise BadResponse(f"the answer has no `{key}`, so more pages may be missing.")
    return page.get(key)


def _at(body: Any, path: tuple[str, ...]) -> Any:
    for key in path:
        body = body.get(key) if isinstance(body, dict) else None
    return body
