"""Decides from their records which files count for which days, so that nothing counts twice."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from datetime import date, datetime, timedelta

from usagemart.sources.bills.claims import Claim, DaysOf, claims_of, days_in
from usagemart.sources.bills.coverage import coverage
from usagemart.sources.bills.folder.scan import by_delivery
from usagemart.sources.bills.format import Format, Overlap
from usagemart.sources.bills.overlaps import give_way, give_way_to_api
from usagemart.sources.bills.records import Counted, File, Problem, Settlement

# For a vendor and a format, the days that each account has loaded from the API.
ApiDays = Callable[[str, Format], Mapping[str, Collection[date]]]
# Files whose times are this close were copied together, so their times show no order.
COPIED_TOGETHER = timedelta(seconds=2)
SAME_VENDOR = {
    "amazon web services": "aws",
    "azure": "microsoft",
    "microsoft azure": "microsoft",
    "gcp": "google cloud",
    "google": "google cloud",
    "oci": "oracle",
}


def settle(files: Sequence[File], days_of: DaysOf, api_days: ApiDays) -> Settlement:
    settlement = Settlement()
    current, broken = _current_deliveries(files, settlement)
    claims = claims_of(_without_copies(current, files, settlement), days_of)
    shaken = {file.series or file.delivery for file in broken}
    doubted = [claim for claim in claims if (claim.file.series or claim.file.delivery) in shaken]

    kept: list[Claim] = []
    held: dict[object, list[Claim]] = defaultdict(list)
    for claim in _by_precedence(claims):
        vendor = SAME_VENDOR.get(claim.vendor, claim.vendor)
        keys = [(claim.format.kind, vendor, day) for day in days_in(claim.span)]
        rivals = dict.fromkeys(r for key in keys for r in held[key])
        lost_to = next((r for r in rivals if not give_way(claim, r, settlement)), None)
        if lost_to:
            doubted += [claim, lost_to]
            continue
        if not give_way_to_api(claim, api_days(claim.vendor, claim.format), settlement):
            doubted.append(claim)
        kept.append(claim)
        for key in keys:
            held[key].append(claim)

    settlement.counted = list(dict.fromkeys(row for claim in kept for row in _counted(claim)))
    settlement.coverage = coverage(kept, doubted, broken, current)
    settlement.problems = list(dict.fromkeys(settlement.problems))
    return settlement


def _current_deliveries(
    files: Sequence[File], settlement: Settlement
) -> tuple[list[File], list[File]]:
    """Take the newest whole delivery of each series. Return its files, and those that failed."""
    series = defaultdict(list)
    for name, parts in by_delivery(files).items():
        series[parts[0].series or name, bool(parts[0].series)].append(parts)
    current: list[File] = []
    broken: list[File] = []
    for deliveries in series.values():
        deliveries.sort(key=lambda parts: parts[0].position, reverse=True)
        whole = (parts for parts in deliveries if all(part.file_id for part in parts))
        chosen = next(whole, deliveries[0])
        for parts in deliveries:
            if parts[0].position >= chosen[0].position:
                broken += [part for part in parts if part.error]
            # Two that are as new as each other are left to the rule for any overlap.
            if parts[0].position == chosen[0].position:
                current += [part for part in parts if part.file_id]
            elif parts[0].position < chosen[0].position:
                message = f"{parts[0].delivery} is replaced by {chosen[0].delivery}."
                settlement.notes[message] = {part.path for part in parts}
    settlement.problems += [Problem(file.path, str(file.error)) for file in broken]
    return current, broken


def _without_copies(
    current: Sequence[File], files: Sequence[File], settlement: Settlement
) -> list[File]:
    """Drop a file with the bytes of another, unless a delivery needs both."""
    originals: dict[object, File] = {}
    for file in sorted(files, key=lambda f: (f.delivery == f.path, len(f.path), f.path)):
        originals.setdefault(file.file_id, file)
        originals.setdefault((file.file_id, file.delivery), file)
    kept = []
    for file in current:
        is_alone = file.delivery == file.path
        original = originals[file.file_id if is_alone else (file.file_id, file.delivery)]
        if original is file or file.is_listed or not file.row_count:
            kept.append(file)
        else:
            message = f"{file.path} is a copy of {original.path}, and counts once."
            settlement.notes[message] = {file.path, original.path}
    return kept


def _by_precedence(claims: Iterable[Claim]) -> list[Claim]:
    """Put first what was loaded first, so that a dispute changes nothing, and then the newest."""
    replacing, others = [], []
    batch, previous = 0, datetime.min  # noqa: DTZ901
    for claim in sorted(claims, key=lambda claim: claim.file.changed_at or previous):
        changed_at = claim.file.changed_at or previous
        batch, previous = batch + (changed_at - previous > COPIED_TOGETHER), changed_at
        if claim.overlap == Overlap.REPLACE:
            replacing.append(((batch, claim.span[1], changed_at, claim.name), claim))
        else:
            others.append(claim)
    others.sort(key=lambda claim: (not claim.file.series, claim.file.read_at, claim.name))
    return others + [claim for _, claim in sorted(replacing, key=lambda c: c[0], reverse=True)]


def _counted(claim: Claim) -> Iterable[Counted]:
    whose = (claim.format.name, claim.vendor, claim.account, claim.period)
    return (
        Counted(day, file.path, part.file_id, *whose, *span, but_for, file.changed_at)
        for day, parts in claim.days.items()
        for span, lost in claim.pieces_of(day)
        for but_for in ["\n".join(sorted(lost)) or None]
        for file, part in parts
    )
