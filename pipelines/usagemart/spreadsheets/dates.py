"""Reads dates as spreadsheets write them, and refuses to guess."""

import re
from collections.abc import Collection, Iterable
from contextlib import suppress
from datetime import date, timedelta

MONTHS = "january february march april may june july august september october november december"
FIRST_YEAR = 1950
# Spreadsheets count days from here. Numbers outside 2000 to 2099 are not taken for days.
SERIAL_ZERO = date(1899, 12, 30)
SERIALS = range(36526, 73051)

_MIDNIGHT = re.compile(
    r"[T ](?:0?0:00(?::00(?:\.0+)?)?|12:00(?::00)? AM) ?(?:Z|UTC|\+00:?00)?$", re.I
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? ", re.I)


def readings(text: str) -> dict[str, date]:
    """Return the dates that the text can mean, by the order of its parts, such as "dmy"."""
    text = _WEEKDAY.sub("", _MIDNIGHT.sub("", text))
    if (serial := re.fullmatch(r"(\d{5})(?:[.,]0+)?", text)) and int(serial[1]) in SERIALS:
        return {"ymd": SERIAL_ZERO + timedelta(int(serial[1]))}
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


def date_order(cells: Iterable[str], settled: str | None) -> str | None:
    """Return the order of a file's dates with slashes, if its plain cases show one and agree."""
    orders, read = set(), readings if settled == "ymd" else _likely
    for cell in cells:
        if re.match(r"\d\d?[/-]\d\d?[/-]", cell) and len(meanings := read(cell)) == 1:
            orders |= set(meanings)
    return _only(orders)


def order_of_months(cells: Iterable[str]) -> str | None:
    """Return the one order in which several dates are all the first of a month."""
    meanings = [found for cell in {*cells} if len(found := _likely(cell)) > 1]
    if len(meanings) < 2:
        return None
    return _only([o for o in meanings[0] if all(o in m and m[o].day == 1 for m in meanings)])


def order_of_spans(spans: Iterable[tuple[str, str]]) -> str | None:
    """Return the one order in which nothing ends before it starts."""
    orders = {"dmy", "mdy"}
    for span in spans:
        for order in [*orders]:
            with suppress(ValueError):
                if day(span[0], order) > day(span[1], order):
                    orders.remove(order)
    return _only(orders)


def day(text: str, order: str | None) -> date:
    if order in (meanings := readings(text)):
        return meanings[order]
    days = sorted(set(_likely(text).values()))
    if not days:
        raise ValueError("is not a date. Write it as 2026-01-31")
    if len(days) > 1:
        raise ValueError(f"is ambiguous. Write {' or '.join(map(str, days))}, or set date_order")
    return days[0]


def month(text: str, order: str | None) -> date:
    """Read a month, or a date in it, as its first day."""
    parts = _parts(re.sub(r"^(20\d\d)M?(\d\d)$|^([A-Za-z]+) ?['’]?(\d+)$", r"\1\3-\2\4", text))
    if len(parts) != 2:
        return day(text, order).replace(day=1)
    year, name = parts if len(parts[0]) == 4 and parts[0].isdigit() else reversed(parts)
    # Excel shows a month as Dec-26. In 03/04, either part could be the month.
    with suppress(ValueError):
        if len(year) == 4 or name.isalpha() or ("/" in text and int(year) >= 20):
            return date(_year(year), _month(name), 1)
    raise ValueError("is not a month. Write it as 2026-01")


def is_month(text: str) -> bool:
    with suppress(ValueError):
        return bool(month(text, "dmy").year >= 2000)
    return False


def _likely(text: str) -> dict[str, date]:
    """A short year comes last, unless the date looks more like 26/01/15 or 26-01-31."""
    meanings = readings(text)
    if len(meanings) > 1 and "ymd" in meanings:
        is_last_recent = min(d.year for order, d in meanings.items() if order != "ymd") >= 2020
        if meanings["ymd"].year < 2020 or (is_last_recent and "/" in text):
            del meanings["ymd"]
    return meanings


def _only(orders: Collection[str]) -> str | None:
    return min(orders) if len(orders) == 1 else None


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
