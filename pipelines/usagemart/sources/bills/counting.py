"""Decides which rows of the files count, so that nothing counts twice."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import date, datetime

from usagemart.sources.bills.api_days import exclude_api_days, of_several_organizations
from usagemart.sources.bills.coverage import coverage
from usagemart.sources.bills.file_spans import FileSpan, Reason, spans_of
from usagemart.sources.bills.format import Overlap
from usagemart.sources.bills.matching import may_overlap
from usagemart.sources.bills.overlaps import COPIED_TOGETHER, REPLACED, Conflict, exclude_overlap
from usagemart.sources.bills.records import File, Problem, Resolution
from usagemart.sources.bills.reruns import current_files, without_copies
from usagemart.sources.bills.stored_rows import StoredRows
from usagemart.sources.bills.times import days_in, holds
from usagemart.sources.bills.vendor_names import usual_name

# For a vendor and a format, the days that each account has loaded from the API.
ApiDays = Mapping[tuple[str, str], Mapping[str, Collection[date]]]
Conflicts = dict[FileSpan, tuple[FileSpan, Conflict]]


def resolve_overlaps(files: Sequence[File], stored: StoredRows, api_days: ApiDays) -> Resolution:
    current = current_files(files)
    spans = spans_of(without_copies(current, files), stored)
    problems = [Problem(file.path, str(file.error)) for file in current.broken]
    problems += current.problems
    failed = {file.series or file.delivery for file in current.broken}
    uncertain = [span for span in spans if (span.file.series or span.file.delivery) in failed]

    for span in spans:
        for day, later in current.rerun_days[span.file.delivery].items():
            if day in span.days:
                span.excluded_days[day] = Reason(REPLACED, later)
        loaded = api_days.get((span.vendor, span.format.name), {})
        for problem in exclude_api_days(span, loaded):
            problems.append(problem)
            uncertain.append(span)
    for span, problem in of_several_organizations(spans):
        problems.append(problem)
        uncertain.append(span)

    conflicts = _exclude_overlaps(_by_precedence(spans))
    for left_out, (kept, conflict) in conflicts.items():
        message = (
            f"{kept.name} and {left_out.name} both have charges of {left_out.label} "
            f"{conflict.days}, so the second is left out. {conflict.advice}"
        )
        problems.append(Problem(left_out.name, message))
        uncertain += [left_out, kept]

    counted = [span for span in spans if span not in conflicts]
    return Resolution(
        counted=list(dict.fromkeys(row for span in counted for row in span.counted())),
        exclusions=[*current.exclusions, *(row for span in spans for row in span.exclusions())],
        coverage=coverage(counted, uncertain, current.broken, current.files),
        problems=list(dict.fromkeys(problems)),
    )


def _exclude_overlaps(spans: Sequence[FileSpan]) -> Conflicts:
    """Return the spans that a conflict leaves out, each with the one that counts in its place."""
    conflicts: Conflicts = {}
    while not _compare_all(spans, conflicts):
        for span in spans:
            span.excluded_charges = {}
    return conflicts


def _compare_all(spans: Sequence[FileSpan], conflicts: Conflicts) -> bool:
    """Return False on leaving out a span for whose sake the charges of another were excluded."""
    by_day: dict[object, list[FileSpan]] = defaultdict(list)
    for span in spans:
        keys = [(span.format.kind, usual_name(span.vendor), day) for day in days_in(span.full_span)]
        for other in dict.fromkeys(other for key in keys for other in by_day[key]):
            if span in conflicts or other in conflicts or not may_overlap(other, span):
                continue
            if not span.counted_charges():
                break
            try:
                exclude_overlap(other, span)
            except Conflict as conflict:
                is_fuller = conflict.fuller is span or _holds_more(span, other)
                kept, left_out = (span, other) if is_fuller else (other, span)
                conflicts[left_out] = kept, conflict
                reason = Reason("it conflicts with {other}", kept.name)
                left_out.excluded_days = dict.fromkeys(left_out.days, reason)
                left_out.excluded_charges = {}
                if any(
                    r.other == left_out.name for s in spans for r in s.excluded_charges.values()
                ):
                    return False
        for key in keys:
            by_day[key].append(span)
    return True


def _holds_more(one: FileSpan, other: FileSpan) -> bool:
    """In a conflict, a file counts that has all of the other's time and scope, and more."""
    if one.format.by_instant and bool(one.scopes) != bool(other.scopes):
        return bool(one.scopes)
    has_scopes = not one.scopes or one.scopes >= other.scopes
    is_more = one.full_span != other.full_span or one.scopes > other.scopes
    return has_scopes and is_more and holds(one.full_span, other.full_span)


def _by_precedence(spans: Iterable[FileSpan]) -> list[FileSpan]:
    """Put first what was loaded first, so that a conflict changes nothing, and then the latest."""
    restating, others = [], []
    batch, previous = 0, datetime.min  # noqa: DTZ901
    for span in sorted(spans, key=lambda span: span.file.changed_at or previous):
        changed_at = span.file.changed_at or previous
        batch, previous = batch + (changed_at - previous > COPIED_TOGETHER), changed_at
        if span.overlap == Overlap.REPLACE:
            restating.append(((batch, span.span[1], changed_at, span.name), span))
        else:
            others.append(span)
    others.sort(key=lambda span: (not span.file.series, span.file.read_at, span.name))
    return others + [span for _, span in sorted(restating, key=lambda s: s[0], reverse=True)]
