"""Stretches of time, in UTC."""

from collections.abc import Iterator
from datetime import date, datetime, time, timedelta

DAY = timedelta(days=1)
LONGEST_MONTH = DAY * 31
# From a time, and up to one.
Span = tuple[datetime, datetime]


def midnight(day: date) -> datetime:
    return datetime.combine(day, time.min)


def next_month(day: date) -> datetime:
    return midnight((day.replace(day=1) + LONGEST_MONTH).replace(day=1))


def days_in(span: Span) -> Iterator[date]:
    day = span[0].date()
    while midnight(day) < span[1]:
        yield day
        day += DAY


def meet(one: Span, other: Span) -> bool:
    return one[0] < other[1] and other[0] < one[1]


def holds(outer: Span, inner: Span) -> bool:
    return outer[0] <= inner[0] and inner[1] <= outer[1]
