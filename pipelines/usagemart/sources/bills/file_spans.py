"""A delivery's rows of one account and billing period: the unit in which files are compared."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

from usagemart.extract.account import account_label
from usagemart.sources.bills.format import Format, Overlap
from usagemart.sources.bills.formats import NAMED
from usagemart.sources.bills.records import Counted, Exclusion, File, FileDay
from usagemart.sources.bills.stored_rows import Charges, StoredRows
from usagemart.sources.bills.times import DAY, Span, midnight, next_month


class Reason(NamedTuple):
    """Why rows do not count. In `text`, {other} and {days} are filled in."""

    text: str
    other: str


@dataclass(eq=False)
class FileSpan:
    # The first of the delivery's files that has these rows.
    file: File
    vendor: str
    account: str
    period: date | None
    stored: StoredRows
    days: dict[date, list[tuple[File, FileDay]]] = field(default_factory=lambda: defaultdict(list))
    excluded_days: dict[date, Reason] = field(default_factory=dict)
    excluded_charges: dict[Charges, Reason] = field(default_factory=dict)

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
    def parts(self) -> list[FileDay]:
        return [part for parts in self.days.values() for _, part in parts]

    @cached_property
    def scopes(self) -> set[str]:
        """The projects or people that its rows name."""
        lists = {part.scopes for part in self.parts}
        return {scope for scopes in lists for scope in scopes.split("\n")} - {""}

    @cached_property
    def is_by_month(self) -> bool:
        """Whether its rows may each stand for a month, though they give only a day."""
        return bool(self.file.has_whole_months) or (
            self.format.name == "mapped"
            and len(self.days) > 1
            and all(day.day == 1 for day in self.days)
            and not any(part.long_end_at for part in self.parts)
        )

    @cached_property
    def span(self) -> Span:
        """From its first row to the end of the last that lasts up to a day."""
        if self.file.has_whole_months:
            return midnight(min(self.days).replace(day=1)), next_month(max(self.days))
        ends = (part.end_at or midnight(part.day + DAY) for part in self.parts)
        return min(part.first_at for part in self.parts), max(ends)

    @cached_property
    def full_span(self) -> Span:
        """All the time that its rows may be for."""
        ends = [self.span[1], *(part.long_end_at for part in self.parts if part.long_end_at)]
        return self.span[0], max(*ends, next_month(max(self.days)) if self.is_by_month else ends[0])

    @cached_property
    def charges(self) -> list[Charges]:
        """In order of time. They are read only where two files may overlap."""
        ids = {file.path: part.file_id for parts in self.days.values() for file, part in parts}
        whose = (self.vendor, self.account, self.period)
        return self.stored.charges(self.format, list(ids.values()), *whose)

    def counted_charges(self) -> list[Charges]:
        days, excluded = self.excluded_days, self.excluded_charges
        return [c for c in self.charges if c.day not in days and c not in excluded]

    def exclude(self, charges: Iterable[Charges], reason: Reason) -> None:
        self.excluded_charges |= dict.fromkeys(charges, reason)

    def counted(self) -> Iterator[Counted]:
        whose = (self.format.name, self.vendor, self.account, self.period)
        overlap = Overlap.ADD if self.file.resource_group else self.overlap
        by_day = groupby(self.charges if self.excluded_charges else [], lambda c: c.day)
        pieces = {day: list(self._pieces(day, charges)) for day, charges in by_day}
        for day in sorted(self.days.keys() - self.excluded_days.keys()):
            for span, but_for in pieces.get(day, [((midnight(day), midnight(day + DAY)), None)]):
                for file, part in self.days[day]:
                    where = (day, file.path, part.file_id, *whose, *span, but_for)
                    yield Counted(*where, file.changed_at, file.delivery, overlap)

    def exclusions(self) -> Iterator[Exclusion]:
        by_reason = defaultdict(set)
        for charges, reason in self.excluded_charges.items():
            by_reason[reason].add(charges.day)
        for day, reason in self.excluded_days.items():
            by_reason[reason].add(day)
        for reason, days in by_reason.items():
            kinds = (
                k for c, why in self.excluded_charges.items() if why == reason for k in c.kinds
            )
            last_days = {kind.last_day for kind in kinds if kind.last_day}
            text = reason.text.format(other=reason.other, days=spelt(days | last_days))
            for path in sorted({file.path for day in days for file, _ in self.days[day]}):
                yield Exclusion(path, self.vendor, self.account, text, reason.other)

    def _pieces(self, day: date, charges: Iterable[Charges]) -> Iterator[tuple[Span, str | None]]:
        """Cut a day into as few pieces as say what counts, each with the scopes that do not."""
        pieces: list[tuple[datetime, set[str], set[str]]] = [(midnight(day), set(), set())]
        for start, group in groupby(charges, lambda c: c.start):
            counted, excluded = set[str](), set[str]()
            for one in group:
                (excluded if one in self.excluded_charges else counted).add(one.scope)
            if counted & pieces[-1][2] or excluded & pieces[-1][1]:
                pieces.append((start, set(), set()))
            pieces[-1][1].update(counted)
            pieces[-1][2].update(excluded)
        ends = [*(start for start, _, _ in pieces[1:]), midnight(day + DAY)]
        for (start, counted, excluded), end in zip(pieces, ends, strict=True):
            if counted:
                yield (start, end), "\n".join(sorted(excluded)) if excluded else None


def spelt(days: Iterable[date]) -> str:
    first, *rest = sorted(set(days))
    return f"from {first} to {rest[-1]}" if rest else f"on {first}"


def spans_of(files: Sequence[File], stored: StoredRows) -> list[FileSpan]:
    by_id = defaultdict(list)
    for day in stored.days({file.file_id for file in files if file.file_id}):
        by_id[day.file_id].append(day)
    spans: dict[object, FileSpan] = {}
    for file in files:
        for day in by_id[file.file_id or ""]:
            whose = (day.vendor, day.account, day.billing_period)
            if (key := (file.delivery, file.format, *whose)) not in spans:
                spans[key] = FileSpan(file, *whose, stored)
            spans[key].days[day.day].append((file, day))
    return list(spans.values())
