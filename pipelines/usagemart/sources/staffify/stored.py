"""Decides which stored rows outlive a fresh answer, such as those of a deleted project."""

from collections.abc import Mapping, Sequence
from decimal import Decimal

from usagemart.extract.http import Row
from usagemart.extract.parts import Split, orphans
from usagemart.sources.staffify.timeseries import CENT

Steps = Mapping[str, Decimal | int]
USAGE_STEPS: Steps = {"total_cost": CENT, "sms_cost": CENT, "calls": 0, "sms_count": 0}


def usage_of_day(fresh: list[Row], stored: list[Row], *, is_doubted: bool) -> list[Row]:
    """Return the rows to store. An answer that is in doubt can raise a day, but not lower it."""
    if is_doubted:
        now, before = _split(fresh, None).total, _split(stored, None).total
        if not now or (before and any(now[0][name] < before[0][name] for name in USAGE_STEPS)):
            return stored
    return with_deleted(fresh, stored, USAGE_STEPS)


def paying_projects(rows: Sequence[Row]) -> set[str | None]:
    paying = [row for row in rows if row["total_cost"] or row["sms_cost"]]
    return {row["project_id"] for row in paying if row["scope"] == "project"}


def with_deleted(fresh: Sequence[Row], stored: Sequence[Row], steps: Steps) -> list[Row]:
    """Return a day's or month's fresh rows, and the stored ones that its totals still hold."""
    rows = list(fresh)
    # The account goes first, since a project that is kept is the total of its agents.
    for owner in [None, *(row["project_id"] for row in stored if row["scope"] == "project")]:
        now, before = _split(rows, owner), _split(stored, owner)
        # Staffify attributes no SMS to agents.
        has_agents = any(row["scope"] == "agent" for row in [*now.parts, *before.parts])
        measures = {m: step for m, step in steps.items() if not (has_agents and "sms" in m)}
        if kept := {_key(row): row for row in orphans(now, before, _key, measures)}:
            rows = [row for row in rows if _key(row) not in kept] + list(kept.values())
    return rows


def _key(row: Row) -> tuple[str | None, str | None]:
    return row["project_id"], row["agent_id"] if row["scope"] == "agent" else None


def _split(rows: Sequence[Row], project_id: str | None) -> Split:
    """Return a project and its agents or, for None, the account and what is right below it."""
    own = [row for row in rows if row["project_id"] == project_id]
    parts = [row for row in own if row["scope"] == "agent"]
    if project_id is None:
        parts += [row for row in rows if row["scope"] == "project"]
    return Split([row for row in own if row["scope"] != "agent"], parts)
