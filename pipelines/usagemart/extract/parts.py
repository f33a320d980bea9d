"""Keeps the stored parts of a total, such as an agent's day, that a vendor no longer names."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from usagemart.extract.http import Row


class Split(NamedTuple):
    """The checked rows of a total, and of the named parts that explain some of it."""

    total: Sequence[Row]
    parts: Sequence[Row]

    def rest(self, measure: str) -> Decimal:
        total, parts = (sum((row[measure] for row in rows), Decimal()) for rows in self)
        return total - parts


def orphans(
    fresh: Split, stored: Split, key: Callable[[Row], Hashable], steps: Mapping[str, Decimal | int]
) -> list[Row]:
    """Return the stored parts whose use is still in the fresh total, but under no name.

    A part that was deleted leaves its use behind: the unexplained rest grows by at least as
    much. A part that was corrected away takes its use along. `steps` names the measures, each with
    the step to which the vendor rounds it, or 0.
    """
    named = {key(row) for row in fresh.parts if any(row[measure] for measure in steps)}
    lost = [row for row in stored.parts if key(row) not in named]
    if not lost:
        return []
    slack = {measure: step * (len(stored.parts) + 1) for measure, step in steps.items()}
    rest = {measure: fresh.rest(measure) - stored.rest(measure) for measure in steps}
    if all(rest[measure] <= slack[measure] for measure in steps):
        return []
    kept = []
    for row in sorted(lost, key=lambda row: [row[measure] for measure in steps], reverse=True):
        if all(row[measure] <= rest[measure] + slack[measure] for measure in steps):
            kept.append(row)
            rest = {measure: rest[measure] - row[measure] for measure in steps}
    return kept
