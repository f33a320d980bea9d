"""Says which days the counted files show to be complete, and which they only touch."""

import json
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from functools import cache
from itertools import chain, pairwise

from usagemart.sources.bills.file_spans import FileSpan
from usagemart.sources.bills.format import Overlap
from usagemart.sources.bills.records import Covered, File
from usagemart.sources.bills.times import DAY, Span, days_in, midnight, next_month

# A vendor, an account and a subject.
Whose = tuple[str, str, str]
# The times that each export, or each delivery of none, shows whole.
Shown = dict[Whose, dict[str, list[Span]]]
SHORTEST_MONTH = DAY * 28
# With rows on fewer days a month, a file is a list of charges and not daily use.
FEWEST_DAILY_DAYS = 4


def coverage(
    kept: Sequence[FileSpan],
    uncertain: Iterable[FileSpan],
    broken: Iterable[File],
    current: Sequence[File],
) -> list[Covered]:
    deliveries = defaultdict(list)
    for file_span in kept:
        # Files that add up may correct an old period, and say nothing of the time since.
        period = file_span.period if file_span.overlap == Overlap.ADD else None
        deliveries[file_span.file.delivery, file_span.vendor, file_span.account, period].append(
            file_span
        )
    states: dict[tuple[date, Whose], str] = {}
    shown: Shown = defaultdict(lambda: defaultdict(list))
    for file_spans in deliveries.values():
        if reach := _reach(file_spans):
            file = file_spans[0].file
            made_at = file.made_at or file.modified_at or reach[1]
            known_to = made_at if made_at > reach[0] else reach[1]
            for start, end in _without_lacking_months(reach, file_spans):
                for whose in _whose(file_spans[0]):
                    states |= {(day, whose): "partial" for day in days_in((start, end))}
                    if file_spans[0].format.is_whole and start < known_to:
                        shown[whose][_origin(file)].append((start, min(end, known_to)))
    for whose, export, span in _idle(kept, current):
        states |= {(day, whose): "partial" for day in days_in(span)}
        shown[whose][export].append(span)
    complete = {whose: _complete_days(spans.values()) for whose, spans in shown.items()}
    states |= {(day, whose): "complete" for whose, days in complete.items() for day in days}

    awaited = {
        key: "\n".join(sorted(projects))
        for key, projects in _awaited_projects(kept, shown, complete).items()
    }
    states |= dict.fromkeys(awaited, "partial")
    problems = dict.fromkeys(_days_with_problems(uncertain, broken), "partial")
    return [
        Covered(day, *whose, state, (day, whose) in problems, awaited.get((day, whose)))
        for (day, whose), state in (states | problems).items()
    ]


def _days_with_problems(
    uncertain: Iterable[FileSpan], broken: Iterable[File]
) -> Iterator[tuple[date, Whose]]:
    for file_span in uncertain:
        span = _reach([file_span]) or file_span.span
        yield from ((day, whose) for day in days_in(span) for whose in _whose(file_span))
    for file in broken:
        for vendor, account, month in json.loads(file.affected_months or "[]"):
            first = date.fromisoformat(month)
            days = days_in((midnight(first), next_month(first)))
            yield from ((day, (vendor, account, "cost")) for day in days)


def _whose(file_span: FileSpan) -> list[Whose]:
    return [(file_span.vendor, file_span.account, subject) for subject in file_span.format.subjects]


def _idle(kept: Sequence[FileSpan], current: Sequence[File]) -> Iterator[tuple[Whose, str, Span]]:
    """A delivery with no rows shows that the accounts of its export's other months had no use."""
    exports = {
        (_export(file_span.file), whose) for file_span in kept for whose in _whose(file_span)
    }
    used = {file.delivery for file in current if file.row_count}
    for file in current:
        made_at = file.made_at or file.modified_at
        if file.delivery not in used and file.covers_from and file.covers_to and made_at:
            span = midnight(file.covers_from), min(midnight(file.covers_to + DAY), made_at)
            own = _export(file)
            yield from ((whose, own, span) for export, whose in exports if own and export == own)


def _export(file: File) -> str:
    """A series is an export's name, and then its month."""
    return re.sub(r"20\d\d-\d\d(-\d\d)?$", " ", file.series or "")


def _origin(file: File) -> str:
    return _export(file) or file.delivery


def _awaited_projects(
    kept: Sequence[FileSpan], shown: Shown, complete: Mapping[Whose, set[date]]
) -> dict[tuple[date, Whose], set[str]]:
    """Where an export stops, only the files or exports that have its projects stand in for it."""
    origins: dict[tuple[Whose, str], set[str]] = defaultdict(set)
    exports: dict[tuple[Whose, str], dict[date, set[str]]] = defaultdict(dict)
    for file_span in kept:
        file, origin = file_span.file, _origin(file_span.file)
        for whose in _whose(file_span):
            for project in file_span.scopes:
                origins[whose, project].add(origin)
            if file.series and (first := file.covers_from):
                exports[whose, origin].setdefault(first, set()).update(file_span.scopes)

    @cache
    def days_of(whose: Whose, *names: str) -> set[date]:
        return _complete_days(shown[whose][name] for name in names)

    awaited = defaultdict(set)
    for (whose, export), projects_from in exports.items():
        for day in complete.get(whose, set()) - days_of(whose, export):
            latest = max((first for first in projects_from if first <= day), default=day)
            for project in projects_from.get(latest, ()):
                if day not in days_of(whose, *sorted(origins[whose, project])):
                    awaited[day, whose].add(project)
    return awaited


def _reach(file_spans: Sequence[FileSpan]) -> Span | None:
    """Return the time that a delivery is about. Corrections of old periods are no part of it."""
    file = file_spans[0].file
    days = [
        part
        for file_span in file_spans
        for day, parts in file_span.days.items()
        for _, part in parts
        if day >= (file_span.period or file.covers_from or day)
    ]
    if not days:
        return None
    start, ends = min(day.first_at for day in days), [day.end_at for day in days if day.end_at]
    # In daily data, a fee for the whole month is there from the month's first day on.
    short_days = sorted({day.day for day in days if day.end_at})
    if all(later - earlier >= SHORTEST_MONTH for earlier, later in pairwise(short_days)):
        ends += [
            min(day.long_end_at, next_month(day.day) + DAY * (day.day.day - 1))
            for day in days
            if day.long_end_at
        ]
    end = max(ends)
    if file.covers_from:
        start = min(start, midnight(file.covers_from))
    if file.covers_to and file.made_at and file.made_at.date() > file.covers_to:
        end = max(end, midnight(file.covers_to + DAY))
    if file.has_whole_months:
        return midnight(start.date().replace(day=1)), next_month(max(day.day for day in days))
    return start, end


def _without_lacking_months(reach: Span, file_spans: Sequence[FileSpan]) -> Iterator[Span]:
    """Daily use can pause for a month. A list of charges that skips one may just lack it."""
    days = {day for file_span in file_spans for day in file_span.days}
    months = sorted({day.replace(day=1) for day in days})
    first = file_spans[0]
    is_short = first.format.table == "charges" and len(days) < FEWEST_DAILY_DAYS * len(months)
    start, end = reach
    if first.file.has_whole_months or (is_short and not first.file.covers_from):
        for earlier, later in pairwise(months):
            if start < next_month(earlier) < midnight(later) < end:
                yield start, next_month(earlier)
                start = midnight(later)
    yield start, end


def _complete_days(spans: Iterable[list[Span]]) -> set[date]:
    return {day for span in _joined(chain.from_iterable(spans)) for day in _whole_days(span)}


def _joined(spans: Iterable[Span]) -> list[Span]:
    joined: list[Span] = []
    for start, end in sorted(spans):
        if joined and start <= joined[-1][1]:
            joined[-1] = (joined[-1][0], max(joined[-1][1], end))
        else:
            joined.append((start, end))
    return joined


def _whole_days(span: Span) -> Iterator[date]:
    """The last day may be only a part, unless it ends a month and the data is more than one day."""
    start, end = span
    ends_month = end.day == 1 and end - start > DAY
    for day in days_in(span):
        after = midnight(day + DAY)
        if start <= midnight(day) and (after < end or (after == end and ends_month)):
            yield day
