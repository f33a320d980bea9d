"""Reads dates as spreadsheets write them, and refuses to guess."""

import re
from collections.abc import Collection, Iterable
from contextlib import suppress
from datetime import date, datetime, timedelta

MONTHS = "january february march april may june july august september october november december"
FIRST_YEAR = 1950
# Spreadsheets count days from here. Numbers outside 2000 to 2099 are not taken for days.
SERIAL_ZERO = date(1899, 12, 30)
SERIALS = range(36526, 73051)

# A date whose parts could be in another order.
NUMERIC = re.compile(r" *\d\d?([-/]\d\d?[-/](\d{4}|\d\d)|\.\d\d?\.\d{4})([ T,]|$)")
_TIME = re.compile(
    r"(?:T|,? (?:at )?)(\d\d?):([0-5]\d)(?::([0-5]\d)(?:[.,](\d+))?)? ?([AP]M)? ?"
    r"(?:Z|UTC|GMT)? ?(?:([-+])(\d\d?):?([0-5]\d)?)?$",
    re.I,
)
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
        with suppress(ValueError, OverflowError):
            part = dict(zip(order, parts, strict=True))
            meanings[order] = date(_year(part["y"]), _month(part["m"]), int(part["d"]))
    return meanings


def possible_orders(cells: Iterable[str], is_year_first: bool = False) -> set[str]:
    """Return the orders under which all of a file's dates such as 3/4/26 are dates."""
    orders, read = {"dmy", "mdy", "ymd"}, readings if is_year_first else _likely
    for text in {_with_slashes(_TIME.sub("", cell)) for cell in cells}:
        if re.match(r"\d\d?[/-]\d\d?[/-]", text) and (meanings := read(text)):
            orders &= set(meanings)
    return orders


def date_order(cells: Iterable[str], settled: str | None) -> str | None:
    """Return the order of a file's dates with slashes, if they show one and agree."""
    return _only(possible_orders((cell for cell in cells if "." not in cell), settled == "ymd"))


def order_of_months(cells: Iterable[str]) -> str | None:
    """Return the one order in which several dates are all the first of a month."""
    meanings = [found for cell in {*cells} if len(found := _likely(cell)) > 1]
    if len(meanings) < 2:
        return None
    return _only([o for o in meanings[0] if all(o in m and m[o].day == 1 for m in meanings)])


def order_of_days(columns: Iterable[Iterable[str]]) -> str | None:
    """Return the one order that puts all in one month, with successive days in one column."""
    found = [[_likely(_TIME.sub("", cell)) for cell in column] for column in columns]
    orders = []
    for order in ("dmy", "mdy"):
        by_column = [{m[order] for m in column if order in m} for column in found]
        months = {day.replace(day=1) for days in by_column for day in days}
        if len(months) == 1 and any(d - timedelta(1) in days for days in by_column for d in days):
            orders.append(order)
    return _only(orders)


def days_meant(text: str) -> set[date]:
    return set(_likely(_TIME.sub("", text)).values())


def is_written_day(text: str) -> bool:
    """Say whether a cell is a date, and no number that might stand for one."""
    return len(text) < 50 and not re.fullmatch(r"\d*([.,]\d*)?", text) and bool(days_meant(text))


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


def moment(
    text: str, order: str | None, is_proved: bool = False, is_declared: bool = False
) -> datetime:
    """Read a date and its time, in UTC. Dots put the day first, unless another order is proved."""
    since_midnight = timedelta()
    if serial := re.fullmatch(r"(\d{5})[.,](\d+)(?:e0)?", text):
        text, since_midnight = serial[1], timedelta(seconds=round(float(f"0.{serial[2]}") * 86400))
    elif time := _TIME.search(text):
        text, since_midnight = text[: time.start()], _since_midnight(time)
    text = _with_slashes(text) if is_proved else text
    meanings = readings(text)
    if is_declared and meanings and order not in meanings and NUMERIC.match(text):
        raise ValueError(f"contradicts the setting date_order = {order!r}")
    try:
        return datetime.combine(day(text, order), datetime.min.time()) + since_midnight
    except OverflowError:
        raise ValueError("is not a date") from None


def _since_midnight(time: re.Match[str]) -> timedelta:
    hours, minutes, seconds, fraction, half, sign, zone_hours, zone_minutes = time.groups("")
    hour = int(hours)
    if hour > (12 if half else 23):
        raise ValueError("is not a time of day")
    if half:
        hour = hour % 12 + 12 * (half.upper() == "PM")
    zone = timedelta(hours=int(zone_hours or 0), minutes=int(zone_minutes or 0))
    microseconds = int(fraction[:6].ljust(6, "0"))
    local = timedelta(0, int(seconds or 0), microseconds, 0, int(minutes), hour)
    return local + zone if sign == "-" else local - zone


def months_among(cells: Iterable[str]) -> dict[str, date]:
    """Return the cells that name a month and no day, in a column that may hold either."""
    months, short = {}, {}
    for cell in cells:
        with suppress(ValueError):
            if not readings(cell) and ":" not in cell:
                if re.search(r"\d{4}", cell):
                    months[cell] = month(cell, None)
                elif re.fullmatch(r"[A-Za-z]+(\.?-| ?['’]|)\d\d", cell):
                    short[cell] = month(cell, None)
    # Nov-26 beside Nov-03 or Nov-27 is a day with no year, unless the months between are there.
    firsts = set(short.values())
    names = {first.month for first in firsts}
    are_days = any(first.year < 2015 for first in firsts) or len(names) < min(len(firsts), 12)
    return months if are_days else months | short


def month(text: str, order: str | None) -> date:
    """Read a month, or a date in it, as its first day."""
    parts = _parts(re.sub(r"^(20\d\d)M?(\d\d)$|^([A-Za-z]+) ?['’]?(\d+)$", r"\1\3-\2\4", text))
    if len(parts) != 2:
        return day(text, order).replace(day=1)
    year, name = parts if len(parts[0]) == 4 and parts[0].isdigit() else reversed(parts)
    # Excel shows a month as Dec-26. In 03/04, either part could be the month.
    with suppress(ValueError, OverflowError):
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


def _with_slashes(text: str) -> str:
    return re.sub(r"^(\d\d?)\. ?(\d\d?)\. ?(\d+)\.?$", r"\1/\2/\3", text)


def _parts(text: str) -> list[str]:
    return re.findall(r"[^\s.,/年月日년월일-]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text))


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
