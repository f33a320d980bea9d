"""The simulated calendar and how busy each of its days is."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from random import Random

DAY = timedelta(days=1)
LAST_MILLISECOND = DAY - timedelta(milliseconds=1)
WEEKDAY_RHYTHM = (1.0, 1.06, 1.04, 1.0, 0.9, 0.4, 0.35)
GROWTH_ORIGIN = date(2026, 1, 1)
DAILY_GROWTH = 1.0006
SPIKE = 4


@dataclass(frozen=True)
class Timeline:
    today: date
    days: int
    seed: int
    doubled_from: date = date.max

    def __post_init__(self) -> None:
        if self.days < 1:
            raise ValueError("days must be at least 1")

    def __iter__(self) -> Iterator[date]:
        return days_between(self.first_day, self.today)

    @property
    def first_day(self) -> date:
        return self.ago(self.days - 1)

    @property
    def spike_day(self) -> date:
        """Nine days ago, or the Friday before if that is a weekend."""
        day = self.ago(9)
        return day - max(day.weekday() - 4, 0) * DAY

    def ago(self, days: int) -> date:
        return self.today - days * DAY

    def random(self, *scope: object) -> Random:
        """A generator that depends on the seed and `scope` alone, in any process."""
        return Random("/".join(map(str, (self.seed, *scope))))

    def demand(self, day: date, random: Random) -> float:
        """The day's trend with noise and the spike: about 1 on an ordinary working day."""
        level = (2 if day >= self.doubled_from else 1) * (SPIKE if day == self.spike_day else 1)
        return trend(day) * random.uniform(0.94, 1.06) * level


def trend(day: date) -> float:
    return WEEKDAY_RHYTHM[day.weekday()] * DAILY_GROWTH ** (day - GROWTH_ORIGIN).days


def days_between(first: date, last: date) -> Iterator[date]:
    """Every day from `first` to `last`, both included."""
    return (first + offset * DAY for offset in range((last - first).days + 1))


def midnight(day: date) -> datetime:
    return datetime.combine(day, time(), UTC)


def month_of(day: date) -> tuple[date, date]:
    """The first and last day of the calendar month."""
    first = day.replace(day=1)
    return first, (first + 31 * DAY).replace(day=1) - DAY


def moments(day: date, count: int, random: Random) -> list[datetime]:
    """Sorted times in office hours, but for one at each edge of the day, where windows meet."""
    office = [timedelta(seconds=random.randrange(7 * 3600, 19 * 3600)) for _ in range(count - 2)]
    start = midnight(day)
    return [start + offset for offset in (timedelta(), *sorted(office), LAST_MILLISECOND)][:count]
