"""Reads dates as spreadsheets write them, and refuses to guess."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date

MONTHS = "january february march april may june july august september october november december"
FIRST_YEAR = 2000

_MIDNIGHT = re.compile(
    r"[T ](?:0?0:00(?::00(?:\.0+)?)?|12:00(?::00)? AM) ?(?:Z|UTC|\+00:?00)?$", re.I
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? ", re.I)


def readings(text: str) -> dict[str, date]:
    """Return the dates that the text can mean, by the order of its parts, such as "dmy"."""
    text = _WEEKDAY.sub("", _MIDNIGHT.sub("", text))
    if re.fullmatch(r"\d{8}", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    parts = _parts(text)
    if len(parts) != 3:
        return {}
    if len(parts[0]) == 4 and parts[0].isdigit():
        orders = ["ymd"]
    elif "." in text and parts[0].isdigit():
        orders = ["dmy"]
    else:
        orders = ["dmy", "mdy", *(["ymd"] if re.fullmatch(r"\d\d\D\d\d\D\d\d", text) else [])]
    meanings = {}
    for order in orders:
        with suppress(ValueError):
            part = dict(zip(order, parts, strict=True))
            meanings[order] = date(_year(part["y"]), _month(part["m"]), int(part["d"]))
    return meanings


def date_order(cells: Iterable[str]) -> str | None:
    """Return the order of a file's dates with slashes, if its plain cases show one and agree."""
    orders = set()
    for cell in cells:
        if re.match(r"\d\d?[/-]\d\d?[/-]", cell) and len(meanings := readings(cell)) == 1:
            orders |= set(meanings)
    return orders.pop() if len(orders) == 1 else None


def day(text: str, order: str | None) -> date:
    meanings = readings(text)
    days = sorted(set(meanings.values()))
    if re.fullmatch(r"[45]\d{4}", text):
        raise ValueError("is a spreadsheet's number for a day. Format the cell as a date")
    if not days:
        raise ValueError(f"is not a date in {FIRST_YEAR} or later. Write it as 2026-01-31")
    if len(days) > 1 and order not in meanings:
        raise ValueError(f"is ambiguous. Write {' or '.join(map(str, days))}")
    return days[0] if len(days) == 1 else meanings[str(order)]


def month(text: str, order: str | None) -> date:
    """Read a month, or a date in it, as its first day."""
    parts = _parts(text)
    if len(parts) != 2:
        return day(text, order).replace(day=1)
    year, name = parts if len(parts[0]) == 4 and parts[0].isdigit() else reversed(parts)
    # Excel shows a month as Dec-26. With digits alone, two of them could be a day.
    with suppress(ValueError):
        if len(year) == 4 or name.isalpha():
            return date(_year(year), _month(name), 1)
    raise ValueError("is not a month. Write it as 2026-01")


def _parts(text: str) -> list[str]:
    return re.findall(r"[^\s.,/-]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text))


def _year(part: str) -> int:
    year = int(part) + (2000 if len(part) == 2 else 0)
    if year < FIRST_YEAR:
        raise ValueError
    return year


def _month(part: str) -> int:
    for number, name in enumerate(MONTHS.split(), 1):
        if len(part) >= 3 and name.startswith(part.lower()):
            return number
    return int(part)
