"""A row of the table that `make bench` prints."""

from functools import partial
from typing import NamedTuple

from tests.benchmarks.harness import measure, median

REPEATS = 3
TURNS = 5


class Result(NamedTuple):
    case: str
    ours: str
    beside: str
    outcome: str
    target: str
    # None if there is no target.
    is_met: bool | None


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


def measured(case, ours, beside=""):
    return Result(case, ours, beside, "", "", None)


def steps(case, *costs):
    cells = [" + ".join(f"{seconds:,.1f}" for seconds in cost.steps) + " s" for cost in costs]
    return measured(f"{case}: fetch + build + publish", *cells)


def in_turns(*runs, uncounted=1):
    """Time functions by turns, so that a machine's changes of pace fall on all alike."""
    rounds = [[run() for run in runs] for _ in range(uncounted + TURNS)]
    return [median(costs) for costs in zip(*rounds[uncounted:], strict=True)]


def seconds_in_turns(*commands):
    return [cost.seconds for cost in in_turns(*(partial(measure, *run) for run in commands))]
