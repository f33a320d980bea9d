"""Checks of single values. Each returns the value, or raises ValueError saying what it wants."""

import math
import re
from collections.abc import Callable, Collection, Mapping
from datetime import UTC, date, datetime, time
from difflib import get_close_matches
from typing import Any
from urllib.parse import urlsplit

from usagemart.extract.currencies import CURRENCIES

FIRST_DAY = date(2000, 1, 1)


def text(value: Any) -> str:
    if not isinstance(value, str):
        raise ValueError("must be text in quotes")
    return value


def matching(pattern: str, wanted: str) -> Callable[[Any], str]:
    """Check text, or a list, which stands for its items with commas between them."""

    def check(value: Any) -> str:
        joined = ",".join(map(text, value)) if isinstance(value, list) else text(value)
        if not re.fullmatch(pattern, joined):
            raise ValueError(f"must be {wanted}")
        return joined

    return check


def one_of(meanings: Mapping[str, str]) -> Callable[[Any], str]:
    def check(value: Any) -> str:
        if text(value).lower() not in meanings:
            raise ValueError(f"must be one of {', '.join(map(repr, meanings))}, not {value!r}")
        return meanings[value.lower()]

    return check


def switch(value: Any) -> bool:
    if str(value).lower() not in ("true", "false"):
        raise ValueError(f"must be true or false, not {value!r}")
    return str(value).lower() == "true"


def secret(value: Any) -> str:
    if not re.fullmatch(r"[!-~]+", text(value)):
        raise ValueError("has a space, a line break or a non-ASCII character inside; copy it again")
    return str(value)


def url(value: Any) -> str:
    try:
        parts = urlsplit(secret(value))
        is_valid = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        is_valid = False
    if not is_valid:
        raise ValueError("must be a URL that starts with https:// or http://")
    return str(value)


def base_url(value: Any) -> str:
    parts = urlsplit(url(value))
    if parts.query or parts.fragment or parts.username:
        raise ValueError("must be a URL with no query and no login in it")
    return parts.geturl().rstrip("/")


def day(value: Any) -> date:
    if isinstance(value, datetime) and value.time() == time.min and not value.utcoffset():
        value = value.date()
    try:
        return date.fromisoformat(str(value))
    except ValueError:
        raise ValueError(f"must be a date such as 2026-01-31, not {str(value)!r}") from None


def past_day(value: Any) -> date:
    if not FIRST_DAY <= day(value) <= datetime.now(UTC).date():
        raise ValueError(f"must be a date from {FIRST_DAY} to today (UTC), not {value}")
    return day(value)


def whole_number(least: int, most: int) -> Callable[[Any], int]:
    def check(value: Any) -> int:
        if not re.fullmatch(r"[0-9]{1,9}", str(value)) or not least <= int(value) <= most:
            raise ValueError(f"must be a whole number from {least} to {most}, not {value!r}")
        return int(value)

    return check


def positive_number(value: Any) -> float:
    try:
        number = float(str(value))
    except ValueError:
        number = math.nan
    if not 0 < number <= 1_000_000:
        raise ValueError(f"must be a number above 0 and at most a million, not {value!r}")
    return number


def currency(value: Any) -> str:
    if text(value).upper() not in CURRENCIES:
        known = ", ".join(sorted(CURRENCIES))
        raise ValueError(f"must be a currency with an ECB rate, not {value!r}. Known: {known}")
    return str(value).upper()


def suggestion(name: str, known: Collection[str]) -> str:
    """Say what a misspelt name may have meant."""
    if close := get_close_matches(name, known, n=1):
        return f"Did you mean {close[0]}?"
    return f"Known: {', '.join(known)}."
