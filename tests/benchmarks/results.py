"""A row of the table that `make bench` prints."""

from typing import NamedTuple

from tests.benchmarks.harness import measure, median

REPEATS = 3
SCHEDULED_REPEATS = 5


class Result(NamedTuple):
    case: str
    ours: str
    beside: str
    outcome: str
    target: str
    is_met: bool


def faster(case, ours, beside, target):
    ratio = beside / ours
    times = (f"{ours:.1f} s", f"{beside:.1f} s")
    return Result(case, *times, f"{ratio:.1f}x faster", f"{target}x faster", ratio >= target)


def within(case, ours, beside, target):
    ratio = ours / beside
    times = (f"{ours:.1f} s", f"{beside:.1f} s")
    return Result(case, *times, f"{ratio:.2f}x", f"at most {target}x", ratio <= target)


def memory(case, megabytes, target):
    return Result(
        case, f"{megabytes:,.0f} MB", "", "", f"at most {target:,} MB", megabytes <= target
    )


def in_turns(*runs):
    """Time repeated runs by turns, so that a machine's changes of pace fall on all alike."""
    rounds = [[measure(*run) for run in runs] for _ in range(1 + SCHEDULED_REPEATS)]
    return [median(costs).seconds for costs in zip(*rounds[1:], strict=True)]
