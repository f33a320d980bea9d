"""What is left of a claim beside another file's, or beside the vendor's API."""

from collections.abc import Collection, Mapping, Sequence
from datetime import date
from decimal import Decimal

from usagemart.extract.account import account_label
from usagemart.sources.bills.claims import Claim, days_in, meet, whole_day
from usagemart.sources.bills.format import Overlap
from usagemart.sources.bills.records import Problem, Settlement

CENT = Decimal("0.01")


def give_way(claim: Claim, rival: Claim, settlement: Settlement) -> bool:
    """Cut from a claim what its rival counts for. Return False if the rule is not known."""
    if not claim.may_repeat(rival):
        return True
    rules, paths = {claim.overlap, rival.overlap}, {claim.name, rival.name}
    if rules == {Overlap.REPLACE} and claim.account == rival.account:
        return _replace(claim, rival, settlement)
    shared = [d for d in claim.days if d in rival.days and meet(claim.hours(d), rival.hours(d))]
    is_same = all(claim.fingerprint(day) == rival.fingerprint(day) for day in shared)
    if rules == {Overlap.ADD} and not (is_same and len(shared) == len(claim.days)):
        return True
    if shared and is_same:
        claim.holes += [whole_day(day) for day in shared]
        settlement.notes[f"{claim.name} repeats days of {rival.name}, which count once."] = paths
    elif shared:
        message = (
            f"{rival.name} and {claim.name} both have charges of {claim.label} from {min(shared)} "
            f"to {max(shared)}, so those of the second are left out. Remove one. Or give them a "
            '[sources.bills.NAME] with overlap = "replace" if the newer holds it all, overlap = '
            '"add" if they are parts, or an `account` each.'
        )
        settlement.problems.append(Problem(claim.name, message))
    return is_same


def _replace(old: Claim, new: Claim, settlement: Settlement) -> bool:
    """Let the newer count for its span. Return False if it cannot be a later copy."""
    both = [day for day in old.days if day in new.days]
    if _are_strangers(old, new, both):
        message = (
            f"{new.name} and {old.name} name nobody and have different events from {min(both)} to "
            f"{max(both)}, so the second is left out. If they are two people's, give each a "
            "[sources.bills.NAME] with its own `account`. Otherwise remove one."
        )
        settlement.problems.append(Problem(old.name, message))
        return False
    if new.format.is_filtered and new.scopes and old.scopes - new.scopes:
        old.narrow_holes.append((new.span, new.scopes))
        return True
    counted = [day for day in old.days if old.left_of(day)]
    _cut_span(old, new, [day for day in counted if day in both])
    lost = [day for day in counted if not any(meet(s, old.hours(day)) for s in old.left_of(day))]
    if (before := old.total(lost)) - (after := new.total(lost)) >= CENT:
        message = (
            f"{new.name} replaces {old.name} from {min(lost)} to {max(lost)}, and lowers "
            f"the total from {before:.2f} to {after:.2f}. If it was filtered, remove it."
        )
        settlement.notes[message] = {old.name, new.name}
    return True


def _are_strangers(old: Claim, new: Claim, both: Sequence[date]) -> bool:
    """Two downloads of one person's events would share an hour on days that both have."""
    is_nameless = old.format.by_instant and not (old.scopes or new.scopes)
    shares_an_hour = (bool({*old.hours(day)} & {*new.hours(day)}) for day in both)
    return is_nameless and len(both) > 1 and not any(shares_an_hour)


def _cut_span(old: Claim, new: Claim, both: Sequence[date]) -> None:
    """Take the newer's span from the older, but for whole days that a summary only repeats."""
    if not (old.format.is_detailed and not new.format.is_detailed and old.scopes == new.scopes):
        old.holes.append(new.span)
        return
    whole = [day for day in both if day < max(old.days)]
    alike = [day for day in whole if abs(old.total([day]) - new.total([day])) < CENT]
    new.holes += [whole_day(day) for day in alike]
    old.holes += [whole_day(day) for day in days_in(new.span) if day not in alike]


def give_way_to_api(
    claim: Claim, loaded: Mapping[str, Collection[date]], settlement: Settlement
) -> bool:
    """Cut out the API's days. Return False if they may be another account's."""
    is_sure = claim.account in loaded or claim.file.is_account_named
    owned = {
        account: days
        for account, all_days in loaded.items()
        if (account == claim.account or not is_sure)
        and (days := [day for day in claim.days if day in all_days])
    }
    for account, days in owned.items():
        claim.holes += [whole_day(day) for day in days]
        api = f"the API of {account_label(claim.vendor, account)}"
        if is_sure:
            settlement.notes[f"{claim.name} counts only for days that {api} lacks."] = {claim.name}
            continue
        message = (
            f"{claim.name} and {api} both have charges from {min(days)} to {max(days)}, so those "
            f'of the file are left out. Give it a [sources.bills.NAME] with account = "{account}" '
            "if they are the same, or with another name if not."
        )
        settlement.problems.append(Problem(claim.name, message))
    return is_sure or not owned
