"""Which days a run asks for, and in which pieces."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, time, timedelta
from typing import Any, NamedTuple

DAY = timedelta(days=1)


class Loaded(NamedTuple):
    """The record that a day was fully loaded."""

    on: date
    checksum: str | None = None
    # Why its figures may be wrong, if the vendor's answer contradicted itself.
    doubt: str | None = None


Progress = Mapping[date, Loaded]


@dataclass(frozen=True)
class Window:
    """Whole UTC days, `first` and `last` included."""

    first: date
    last: date
    # What is known of the days' earlier loads. Empty when a range is reloaded on request.
    loaded: Progress = field(default_factory=dict, compare=False, repr=False)
    # The days' stored rows, as the vendor sent them, for a feed that `remembers`.
    stored: Mapping[date, list[dict[str, Any]]] = field(
        default_factory=dict, compare=False, repr=False
    )

    @property
    def days(self) -> list[date]:
        return [self.first + DAY * n for n in range((self.last - self.first).days + 1)]

    @property
    def start(self) -> datetime:
        return datetime.combine(self.first, time.min, UTC)

    @property
    def end(self) -> datetime:
        """The first instant after the window."""
        return datetime.combine(self.last + DAY, time.min, UTC)

    def is_settled(self, day: date, lookback_days: int) -> bool:
        """Say whether the day was loaded when it was already too old to change.

        This counts from the day's last load, not from today, so that a pause in the schedule
        cannot leave a half-finished day behind.
        """
        return day in self.loaded and (self.loaded[day].on - day).days > lookback_days


def in_runs(days: Iterable[date], longest: int, cut_before: date) -> Iterator[tuple[date, date]]:
    """Group days into unbroken runs, newest first, none of which spans `cut_before`."""
    run: list[date] = []
    for day in sorted(days, reverse=True):
        if run and (run[-1] - day != DAY or len(run) == longest or run[-1] == cut_before):
            yield run[-1], run[0]
            run = []
        run.append(day)
    if run:
        yield run[-1], run[0]


def in_months(days: Iterable[date], today: date) -> Iterator[tuple[date, date]]:
    """Give the calendar months that hold the days, newest first, the current one up to today."""
    for first in sorted({day.replace(day=1) for day in days}, reverse=True):
        yield first, min(today, (first + DAY * 31).replace(day=1) - DAY)
