"""Scheduled runs on a long history, beside the same on its last week. Each finds new requests."""

import os
import statistics
import subprocess
import tarfile
from io import BytesIO
from pathlib import Path

from tests.benchmarks.harness import (
    LOAD,
    all_vendors,
    bulk,
    check_cost_by_vendor,
    check_published_totals,
    measure,
    new_folder,
)
from tests.benchmarks.results import Result, in_turns, memory, within

DAYS = 350
TURNS = 5
ARRIVING = 400
FIRST_RELEASE = "b090f97"
FIRST_VENDORS = ["staffify", "yappr", "zyphr", "firebender", "openai", "anthropic", "twilio"]


def of_2000_people(requests):
    return bulk(requests, DAYS, "--people", 2000, "--counters", "--held-back", 16 * ARRIVING)


def by_turns(books, long, week, long_settings=None, week_settings=None):
    """Return the median seconds of each, after a turn that is not counted."""
    week_start = {"SOURCES__FIREBENDER__START_DATE": books["last_week"]["first_day"]}
    sides = [(long, long_settings or {}), (week, week_start | (week_settings or {}))]
    turns = []
    for _ in range(1 + TURNS):
        books["let_in"](ARRIVING)
        turns.append([measure(LOAD, f, books["environment"] | s).seconds for f, s in sides])
    check_published_totals(long, books)
    check_published_totals(week, books["last_week"])
    return [statistics.median(seconds) for seconds in zip(*turns[1:], strict=True)]


def history():
    with of_2000_people(3_000_000) as books, new_folder() as long, new_folder() as week:
        case = "Scheduled run on 3,000,000 requests of 2,000 people, beside their last week"
        yield within(case, *by_turns(books, long, week), 1.25)
        if url := os.getenv("TEST_POSTGRES_URL"):
            settings = [
                {
                    "USAGEMART__DESTINATION": "postgres",
                    "USAGEMART__DESTINATION_DATASET": f"bench_{name}",
                    "DESTINATION__POSTGRES__CREDENTIALS": url,
                }
                for name in ("long", "week")
            ]
            seconds = by_turns(books, long, week, *settings)
            yield within("The same, with PostgreSQL as destination", *seconds, 1.5)


def long_history():
    with of_2000_people(10_000_000) as books, new_folder() as long, new_folder() as week:
        case = "Scheduled run on 10,000,000 requests of 2,000 people, beside their last week"
        yield within(case, *by_turns(books, long, week), 1.5)


def release():
    archive = ["git", "archive", FIRST_RELEASE]
    with all_vendors(365, FIRST_VENDORS) as books, new_folder() as ours, new_folder() as theirs:
        code = subprocess.check_output(archive, cwd=Path(__file__).parents[2])
        with tarfile.open(fileobj=BytesIO(code)) as files:
            files.extractall(theirs / "code", filter="data")
        released = books["environment"] | {"PYTHONPATH": str(theirs / "code" / "pipelines")}
        seconds = in_turns((LOAD, ours, books["environment"]), (LOAD, theirs, released))
        check_cost_by_vendor(ours, books)
    yield within(f"Scheduled run of the first seven vendors, beside {FIRST_RELEASE}", *seconds, 1)


def largest():
    """This takes about an hour and 70 GB of disk, so it runs only when it is named."""
    with of_2000_people(100_000_000) as books, new_folder() as folder:
        first = measure(LOAD, folder, books["environment"])
        books["let_in"](ARRIVING)
        second = measure(LOAD, folder, books["environment"])
        check_published_totals(folder, books)
        gigabytes = sum(path.stat().st_size for path in folder.rglob("*.duckdb")) / 1e9
    figures = f"{first.seconds:.0f} s, then {second.seconds:.0f} s"
    yield Result(
        "Whole load of 100,000,000, and a run", figures, "", f"{gigabytes:.0f} GB", "", True
    )
    yield memory("Peak memory at 100,000,000", max(first.megabytes, second.megabytes), 2000)
