"""Leaves out the deliveries that a manifest or a path shows to be replaced, and copies of files."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date

from usagemart.sources.bills.folder.scan import by_delivery
from usagemart.sources.bills.records import Exclusion, File, Problem
from usagemart.sources.bills.times import DAY, days_in, midnight


@dataclass
class Current:
    files: list[File] = field(default_factory=list)
    # Those that failed, and that no later delivery replaces.
    broken: list[File] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    exclusions: list[Exclusion] = field(default_factory=list)
    # For a delivery of which only some days were run again, the later delivery of each such day.
    rerun_days: dict[str, dict[date, str]] = field(default_factory=dict)


def current_files(files: Sequence[File]) -> Current:
    series = defaultdict(list)
    for name, parts in by_delivery(files).items():
        series[parts[0].series or name, bool(parts[0].series)].append(parts)
    current = Current()
    for deliveries in series.values():
        _add_series(current, sorted(deliveries, key=lambda parts: parts[0].position, reverse=True))
    return current


def _add_series(current: Current, deliveries: Sequence[list[File]]) -> None:
    """They come the latest first. Two that are as late are left to the rule for any overlap."""
    deliveries = _without_emptied(current, deliveries)
    whole = [parts[0] for parts in deliveries if all(part.file_id for part in parts)]
    days = {parts[0].delivery: _days(parts[0]) for parts in deliveries}
    for parts in deliveries:
        first, own = parts[0], days[parts[0].delivery]
        later = [file.delivery for file in whole if file.position > first.position]
        rerun = {day: name for name in reversed(later) for day in days[name] & own}
        if later and not (own - rerun.keys() and all(days[name] for name in later)):
            by = rerun.get(max(own, default=date.min), later[0])
            current.exclusions += [
                Exclusion(p.path, None, None, f"{by} replaces it", by) for p in parts
            ]
            continue
        current.broken += [part for part in parts if part.error]
        # With no whole delivery, what can be read of the latest is all that is known.
        if first in whole or (not whole and first.position == deliveries[0][0].position):
            current.files += [part for part in parts if part.file_id]
            current.rerun_days[first.delivery] = rerun


def _without_emptied(current: Current, deliveries: Sequence[list[File]]) -> list[list[File]]:
    """A run with no rows at all, for days that had some, may have failed."""
    kept: list[list[File]] = []
    for parts in deliveries:
        first = parts[0]
        is_empty = all(part.file_id and not part.row_count for part in parts)
        had_rows = (
            part
            for earlier in (deliveries if is_empty and not kept else [])
            for part in earlier
            if part.position < first.position and part.first_day in _days(first)
        )
        if earlier_part := next(had_rows, None):
            message = (
                f"{first.delivery} has no rows, though the earlier {earlier_part.delivery} has "
                "some for its days. The earlier one counts. Remove the one that is wrong."
            )
            current.problems.append(Problem(first.path, message))
        else:
            kept.append(parts)
    return kept


def _days(file: File) -> set[date]:
    """Return the days that a delivery says it covers. With none, it is of all its series."""
    if not (file.covers_from and file.covers_to):
        return set()
    return set(days_in((midnight(file.covers_from), midnight(file.covers_to + DAY))))


def without_copies(current: Current, files: Sequence[File]) -> list[File]:
    """Drop a file with the bytes of another, unless a delivery needs both."""
    originals: dict[object, File] = {}
    for file in sorted(files, key=lambda f: (f.delivery == f.path, len(f.path), f.path)):
        originals.setdefault(file.file_id, file)
        originals.setdefault((file.file_id, file.delivery), file)
    kept = []
    for file in current.files:
        is_alone = file.delivery == file.path
        original = originals[file.file_id if is_alone else (file.file_id, file.delivery)]
        if original is file or file.is_listed or not file.row_count:
            kept.append(file)
        else:
            reason = f"it is a copy of {original.path}"
            current.exclusions.append(Exclusion(file.path, None, None, reason, original.path))
    return kept
