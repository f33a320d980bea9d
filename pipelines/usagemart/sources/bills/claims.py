"""A delivery's rows of one account and billing period: the unit in which files overlap."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import cached_property
from itertools import pairwise

from usagemart.extract.account import account_label
from usagemart.sources.bills.format import Format
from usagemart.sources.bills.formats import NAMED
from usagemart.sources.bills.records import File, FileDay

DAY = timedelta(days=1)
LONGEST_ID = 40
# From a time, and up to one.
Span = tuple[datetime, datetime]
DaysOf = Callable[[Collection[str]], Iterable[FileDay]]


def midnight(day: date) -> datetime:
    return datetime.combine(day, time.min)


def whole_day(day: date) -> Span:
    return midnight(day), midnight(day + DAY)


def days_in(span: Span) -> Iterator[date]:
    day = span[0].date()
    while midnight(day) < span[1]:
        yield day
        day += DAY


def meet(one: Span, other: Span) -> bool:
    return one[0] < other[1] and other[0] < one[1]


def as_saved(ids: Iterable[str]) -> set[str]:
    """Add what a spreadsheet makes of each number: it drops zeros, and rounds a long one."""
    numbers = {int(id) for id in ids if id.isdecimal() and len(id) < LONGEST_ID}
    rounded = {f"{Decimal(f'{n:.5e}').normalize():e}" for n in numbers if n >= 10**11}
    return {*ids, *map(str, numbers), *rounded}


def may_be_same(ones: set[str], others: set[str]) -> bool:
    return bool(ones & as_saved(others) or others & as_saved(ones))


@dataclass(eq=False)
class Claim:
    # The first of the delivery's files that has these rows.
    file: File
    vendor: str
    account: str
    period: date | None
    days: dict[date, list[tuple[File, FileDay]]] = field(default_factory=lambda: defaultdict(list))
    # What other files, or the vendor's API, count for: all of a time, or some scopes in it.
    holes: list[Span] = field(default_factory=list)
    narrow_holes: list[tuple[Span, set[str]]] = field(default_factory=list)

    @property
    def format(self) -> Format:
        return NAMED[str(self.file.format)]

    @property
    def overlap(self) -> str:
        return self.file.overlap or self.format.overlap

    @property
    def label(self) -> str:
        return account_label(self.vendor, self.account)

    @property
    def name(self) -> str:
        return self.file.path

    @cached_property
    def span(self) -> Span:
        first, last = min(self.days), max(self.days)
        if self.format.by_instant:
            return self.hours(first)[0], self.hours(last)[1]
        return midnight(first), midnight(last + DAY)

    @cached_property
    def scopes(self) -> set[str]:
        """Return none, unless some row has one."""
        lists = {day.scopes for parts in self.days.values() for _, day in parts}
        scopes = {scope for scopes in lists for scope in scopes.split("\n")}
        return scopes if any(scopes) else set()

    @cached_property
    def row_count(self) -> int:
        return sum(part.row_count for parts in self.days.values() for _, part in parts)

    def hours(self, day: date) -> Span:
        parts = [part for _, part in self.days[day]]
        return min(p.first_at for p in parts), max(p.end_at or midnight(day + DAY) for p in parts)

    def total(self, days: Iterable[date]) -> Decimal:
        return sum((p.total for day in days for _, p in self.days.get(day, [])), Decimal(0))

    def fingerprint(self, day: date) -> tuple[object, ...]:
        parts = [part for _, part in self.days[day]]
        return self.total([day]), sum(p.billed for p in parts), sum(p.checksum for p in parts)

    def may_repeat(self, other: "Claim") -> bool:
        is_unsaid = any(
            c.account == "default" and not c.file.is_account_named for c in (self, other)
        )
        return (
            self.file.delivery != other.file.delivery
            and (may_be_same({self.account}, {other.account}) or is_unsaid)
            and (self.period == other.period or None in (self.period, other.period))
            and meet(self.span, other.span)
            and (
                not (self.scopes and other.scopes) or may_be_same(self.scopes - {""}, other.scopes)
            )
        )

    def left_of(self, day: date) -> list[Span]:
        left = [whole_day(day)]
        for start, end in (
            hole for hole in self.holes if left and meet(hole, (left[0][0], left[-1][1]))
        ):
            cut = [part for a, b in left for part in ((a, min(b, start)), (max(a, end), b))]
            left = [(a, b) for a, b in cut if a < b]
        return left

    def pieces_of(self, day: date) -> Iterator[tuple[Span, set[str]]]:
        """Yield what is left of a day, in pieces, each with the scopes that it has lost."""
        for left in self.left_of(day):
            holes = [(span, scopes) for span, scopes in self.narrow_holes if meet(span, left)]
            cuts = {cut for span, _ in holes for cut in span if left[0] < cut < left[1]}
            for piece in pairwise(sorted({*left, *cuts})):
                yield piece, {s for span, scopes in holes if meet(span, piece) for s in scopes}


def claims_of(files: Sequence[File], days_of: DaysOf) -> list[Claim]:
    by_id = defaultdict(list)
    for day in days_of({file.file_id for file in files if file.file_id}):
        by_id[day.file_id].append(day)
    claims: dict[object, Claim] = {}
    for file in files:
        for day in by_id[file.file_id or ""]:
            whose = (day.vendor, day.account, day.billing_period)
            if (key := (file.delivery, file.format, *whose)) not in claims:
                claims[key] = Claim(file, *whose)
            claims[key].days[day.day].append((file, day))
    return list(claims.values())
