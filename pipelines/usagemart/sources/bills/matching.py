"""Finds the charges of two files that are for the same account, project or person, and time."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import datetime
from decimal import Decimal
from typing import NamedTuple

from usagemart.sources.bills.file_spans import FileSpan
from usagemart.sources.bills.stored_rows import Charges, RowKind
from usagemart.sources.bills.times import DAY, LONGEST_MONTH, Span, meet, midnight, next_month

LONGEST_ID = 40


class Match(NamedTuple):
    """Charges of one project or person whose times run into each other. A side may have none."""

    ones: list[Charges]
    others: list[Charges]
    time: Span


def may_overlap(one: FileSpan, other: FileSpan) -> bool:
    """Return False only if two spans of one vendor are provably of different charges."""
    if (
        one.file.delivery == other.file.delivery
        or _differ(one.period, other.period)
        or _differ(one.file.resource_group, other.file.resource_group)
        or not meet(one.full_span, other.full_span)
    ):
        return False
    # Two exports may spell one account in two ways, or give one project's id and its name.
    are_spelt_alike = one.format is other.format and one.format.name != "mapped"
    have_scopes = are_scoped_alike(one, other)
    if not _may_be_one_account(one, other):
        are_named = one.file.is_account_named and other.file.is_account_named
        if one.format is other.format or are_named or not have_scopes:
            return False
    if not have_scopes or _any_same(one.scopes, other.scopes):
        return True
    return not are_spelt_alike and any(scope_groups(one, other).values())


def are_scoped_alike(one: FileSpan, other: FileSpan) -> bool:
    """Whether both name projects, or both name people."""
    return bool(one.scopes and other.scopes) and one.format.scope == other.format.scope


def scope_groups(one: FileSpan, other: FileSpan) -> dict[str, frozenset[str]]:
    """For each scope of one span that the other may have too, return all its spellings."""
    ones, others = _spellings(one), _spellings(other)
    links = [(a, b) for a, spellings in ones.items() for b in spellings if b in others]
    links += [(a, b) for b, spellings in others.items() for a in spellings if a in ones]
    groups: dict[str, frozenset[str]] = {}
    for a, b in links:
        group = frozenset({a, b}).union(groups.get(a, ()), groups.get(b, ()))
        groups |= dict.fromkeys(group, group)
    return groups


def matches(one: FileSpan, other: FileSpan) -> Iterator[Match]:
    """Yield all that counts so far of both, less the scopes that only one of them has."""
    groups = {"": frozenset([""])} if _has_unscoped(one) and _has_unscoped(other) else {}
    is_by_scope = are_scoped_alike(one, other)
    groups |= scope_groups(one, other) if is_by_scope else {}
    by_group: dict[object, list[tuple[Span, int, Charges]]] = defaultdict(list)
    for side, (span, against) in enumerate([(one, other), (other, one)]):
        time_of = timer(span, against)
        for charges in span.counted_charges():
            if not is_by_scope or charges.scope in groups:
                group = groups[charges.scope] if is_by_scope else None
                by_group[group].append((time_of(charges), side, charges))
    for timed in by_group.values():
        yield from _runs(sorted(timed, key=lambda entry: entry[0]))


def timer(span: FileSpan, against: FileSpan) -> Callable[[Charges], Span]:
    """Return what gives the time of a span's charges, when they are held against another's.

    A row that lasts longer than a day stands for all its time if the other file may give the same
    charges by day. Otherwise it is a fee or a tax like any, which is booked when it starts.
    """
    are_both_on_firsts = all(day.day == 1 for day in against.days)
    is_by_month = span.file.has_whole_months or (span.is_by_month and not are_both_on_firsts)
    by_scope = defaultdict(list)
    for other in against.charges:
        by_scope[other.scope].append(other)

    def time_of(charges: Charges) -> Span:
        if is_by_month:
            return midnight(charges.day.replace(day=1)), next_month(charges.day)
        others = by_scope.get(charges.scope, against.charges)
        ends = (_end(charges, kind, others) for kind in charges.kinds if kind.last_day)
        return charges.start, max([charges.end, *ends])

    return time_of


def _end(charges: Charges, kind: RowKind, others: Sequence[Charges]) -> datetime:
    end = midnight((kind.last_day or charges.day) + DAY)
    near = [other for other in others if meet((charges.start, end), (other.start, other.end))]
    if any(other.day == charges.day and kind in other.kinds for other in near):
        return charges.end
    # A year's licence is not the use that is billed each month beside it.
    is_any_product = end - charges.start <= LONGEST_MONTH + DAY or not kind.product
    may_repeat = any(
        (k.category == kind.category or not (k.category and kind.category))
        and (is_any_product or k.product in (None, kind.product))
        for other in near
        for k in other.kinds
    )
    return end if may_repeat else charges.end


def _runs(timed: Iterable[tuple[Span, int, Charges]]) -> list[Match]:
    runs: list[Match] = []
    for time, side, charges in timed:
        if not runs or time[0] >= runs[-1].time[1]:
            runs.append(Match([], [], time))
        elif time[1] > runs[-1].time[1]:
            runs[-1] = runs[-1]._replace(time=(runs[-1].time[0], time[1]))
        (runs[-1].others if side else runs[-1].ones).append(charges)
    return runs


def _differ(one: object, other: object) -> bool:
    return None not in (one, other) and one != other


def _has_unscoped(span: FileSpan) -> bool:
    return any(not charges.scope for charges in span.charges)


def _may_be_one_account(one: FileSpan, other: FileSpan) -> bool:
    """Azure's `x/billingprofiles/p` is a part of `x`. A file that names none may be of any."""
    ones, others = (set(span.account.split("/")) for span in (one, other))
    return (
        ones <= others
        or others <= ones
        or _any_same({one.account}, {other.account})
        or any(s.account == "default" and not s.file.is_account_named for s in (one, other))
    )


def _spellings(span: FileSpan) -> dict[str, set[str]]:
    spellings = {scope: _as_saved([scope]) for scope in span.scopes}
    for scope, name in {(charges.scope, charges.scope_name) for charges in span.charges}:
        if scope and name:
            spellings[scope].add(name)
    return spellings


def _any_same(ones: set[str], others: set[str]) -> bool:
    return bool(ones & others or ones & _as_saved(others) or others & _as_saved(ones))


def _as_saved(ids: Iterable[str]) -> set[str]:
    """Add what a spreadsheet makes of each number: it drops zeros, and rounds a long one."""
    numbers = {int(id) for id in ids if id.isdecimal() and len(id) < LONGEST_ID}
    rounded = {f"{Decimal(f'{n:.5e}').normalize():e}" for n in numbers if n >= 10**11}
    return {*ids, *map(str, numbers), *rounded}
