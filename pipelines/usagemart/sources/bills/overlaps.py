"""The one rule for two files that have cost for the same vendor, project or person, and time.

The later one replaces the earlier for the time and scope that it provably covers, if their format
or the user says that later files restate. Otherwise they are parts, or are equal, or conflict.
"""

from collections.abc import Iterable, Sequence
from datetime import timedelta
from decimal import Decimal

from usagemart.sources.bills.file_spans import FileSpan, Reason, spelt
from usagemart.sources.bills.format import Overlap
from usagemart.sources.bills.formats import FORMATS
from usagemart.sources.bills.matching import Match, are_scoped_alike, matches, timer
from usagemart.sources.bills.stored_rows import Charges
from usagemart.sources.bills.times import Span, holds

CENT = Decimal("0.01")
# Files whose times are this close were copied together, so their times show no order.
COPIED_TOGETHER = timedelta(seconds=2)
REPEATED = "{other} has the same charges {days}"
REPLACED = "{other} replaces it {days}"
LOWERED = ", and lowers the total from {:.2f} to {:.2f}. If that file was filtered, remove it"
REMOVE_OR_SAY = "Remove one. Or give them a [sources.bills.NAME] with "
UNKNOWN = (
    f'{REMOVE_OR_SAY}overlap = "replace" if the newer holds it all, overlap = "add" if they are '
    "parts, or an `account` each."
)
UNORDERED = (
    f'Nothing shows which was made later. {REMOVE_OR_SAY}overlap = "replace", and the one that '
    "changed last counts."
)
FILTERED = (
    f"The second lacks charges of the first, as if it were filtered. {REMOVE_OR_SAY}"
    'overlap = "replace" if the one that changed last holds it all.'
)
UNSPLIT = (
    "A row of the older is for more time than the newer covers. Remove one, or download the "
    "newer again for all of that time."
)
UNNAMED = (
    "A download that names nobody may be anyone's. If it is of another account, give it a "
    "[sources.bills.NAME] with its own `account`. Otherwise remove one."
)


class Conflict(Exception):
    """Nothing proves what counts. `advice` says how the user can.

    `fuller` is the span that has more, if the comparison has shown that.
    """

    def __init__(self, advice: str, found: Iterable[Match], fuller: FileSpan | None = None) -> None:
        self.advice, self.fuller = advice, fuller
        self.days = spelt(c.day for match in found for c in [*match.ones, *match.others])


def exclude_overlap(one: FileSpan, other: FileSpan) -> None:
    """Exclude from either what the other counts for. If they restate, `one` is the later."""
    found = list(matches(one, other))
    shared = [match for match in found if match.ones and match.others]
    overlaps, is_declared = {one.overlap, other.overlap}, bool(one.file.overlap)
    if overlaps == {Overlap.ADD} and (is_declared or one.format is other.format):
        repeats = [c for match in shared if _are_same(one, other, match) for c in match.others]
        if len(repeats) == len(other.counted_charges()):
            other.exclude(repeats, Reason(REPEATED, one.name))
    elif _are_events(one, other) and not are_scoped_alike(one, other):
        _exclude_unnamed_events(one, other, found)
    elif (
        overlaps == {Overlap.REPLACE}
        and one.account == other.account
        and (is_declared or are_scoped_alike(one, other) or not (one.scopes or other.scopes))
    ):
        _replace(one, other, found)
    elif all(_are_same(one, other, match) for match in shared):
        for match in shared:
            _keep_more_detailed(one, other, match)
    else:
        raise Conflict(UNKNOWN, shared)


def _replace(later: FileSpan, earlier: FileSpan, found: Sequence[Match]) -> None:
    covered, time_of = _covered(later, earlier), timer(earlier, later)
    equal, replaced, unsplit = list[Match](), list[Match](), list[Match]()
    for match in (match for match in found if match.others):
        if match.ones and _have_same_money(match):
            equal.append(match)
        elif all(holds(covered, time_of(charges)) for charges in match.others):
            replaced.append(match)
        elif match.ones:
            unsplit.append(match)
    if unsplit:
        raise Conflict(UNSPLIT, unsplit)
    if replaced and not later.file.overlap and not _is_later(later, earlier, replaced):
        raise Conflict(UNORDERED, replaced)
    before = _billed(c for match in replaced for c in match.others)
    after = _billed(c for match in replaced for c in match.ones)
    is_less = before - after >= CENT or _have_other_products(later, earlier)
    if is_less and not later.file.overlap and _lacks_charges(later, replaced):
        raise Conflict(FILTERED, replaced, fuller=earlier)
    for match in equal:
        # The earlier file's last day may be only a part, which free use would not show.
        if match.time[1] < earlier.span[1] or len(match.others) > len(match.ones):
            _keep_more_detailed(later, earlier, match)
        else:
            earlier.exclude(match.others, Reason(REPEATED, later.name))
    text = REPLACED + LOWERED.format(before, after) * (before - after >= CENT)
    earlier.exclude((c for match in replaced for c in match.others), Reason(text, later.name))


def _covered(later: FileSpan, earlier: FileSpan) -> Span:
    """A file covers the time from its first row to its last."""
    start, end = later.span
    if all(any(k.last_day for k in c.kinds) for c in later.charges):
        return start, max(end, *(time[1] for time in map(timer(later, earlier), later.charges)))
    return start, end


def _is_later(later: FileSpan, earlier: FileSpan, replaced: Sequence[Match]) -> bool:
    """A file's time shows when it was copied. The rows must not speak against that order."""
    if not any(c.billed for match in replaced for c in [*match.ones, *match.others]):
        return True
    if later.span[1] == earlier.span[1] and later.file.changed_at and earlier.file.changed_at:
        return later.file.changed_at - earlier.file.changed_at > COPIED_TOGETHER
    if later.span[1] > earlier.span[1] or later.format.by_instant:
        return True
    # An old download differs from a newer one by the rest of the day on which it was made.
    return not all(
        match.others[0].day == max(later.days) and _billed(match.ones) < _billed(match.others)
        for match in replaced
    )


def _lacks_charges(later: FileSpan, replaced: Sequence[Match]) -> bool:
    """A correction changes amounts. A filter takes away whole days, events or products."""
    products = _products(later)
    return any(
        not match.ones or any(kind.product not in products for kind in charges.kinds)
        for match in replaced
        for charges in match.others
        if charges.billed
    )


def _have_other_products(one: FileSpan, other: FileSpan) -> bool:
    return one.format is other.format and not _products(one) & _products(other)


def _products(span: FileSpan) -> set[str | None]:
    return {kind.product for charges in span.charges for kind in charges.kinds}


def _are_events(one: FileSpan, other: FileSpan) -> bool:
    return one.format.by_instant and other.format.by_instant and one.account == other.account


def _exclude_unnamed_events(later: FileSpan, earlier: FileSpan, found: Sequence[Match]) -> None:
    """Only an event at the same instant shows whose a download is, if it names nobody."""
    shared = [match for match in found if match.ones and match.others]
    within = [m for m in found if holds(later.span, m.time) and holds(earlier.span, m.time)]
    if not (later.scopes or earlier.scopes):
        if shared:
            _replace(later, earlier, found)
        elif within:
            raise Conflict(UNNAMED, within)
        return
    team, member = (later, earlier) if later.scopes else (earlier, later)
    sides = [(m.ones, m.others) if team is later else (m.others, m.ones) for m in within]
    for teams, own in sides:
        is_restated = team is earlier and _billed(own) not in [c.billed for c in teams]
        if own and (not teams or is_restated):
            raise Conflict(UNNAMED, within)
    member.exclude((c for _, own in sides for c in own), Reason(REPEATED, team.name))


def _keep_more_detailed(one: FileSpan, other: FileSpan, match: Match) -> None:
    """Of equal money, more days and projects come first, and then the order of FORMATS."""
    detail = (len(match.ones), FORMATS.index(other.format))
    if detail >= (len(match.others), FORMATS.index(one.format)):
        other.exclude(match.others, Reason(REPEATED, one.name))
    else:
        one.exclude(match.ones, Reason(REPEATED, other.name))


def _are_same(one: FileSpan, other: FileSpan, match: Match) -> bool:
    """Where rows can be compared, equal amounts are not enough: parts may have them too."""
    sides = (match.ones, match.others)
    if one.format is not other.format or len({tuple(c.day for c in side) for side in sides}) > 1:
        return _have_same_money(match)
    rows = {(_total(side), _billed(side), sum(c.checksum for c in side)) for side in sides}
    return len(rows) == 1 and _have_same_money(match)


def _have_same_money(match: Match) -> bool:
    """One export may have only what is billed, and another only the amortized cost."""
    ones, others = match.ones, match.others
    if {c.currencies for c in ones} != {c.currencies for c in others}:
        return False
    return abs(_billed(ones) - _billed(others)) < CENT or abs(_total(ones) - _total(others)) < CENT


def _total(charges: Iterable[Charges]) -> Decimal:
    return sum((c.total for c in charges), Decimal(0))


def _billed(charges: Iterable[Charges]) -> Decimal:
    return sum((c.billed for c in charges), Decimal(0))
