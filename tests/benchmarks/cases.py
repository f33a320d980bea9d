"""Each case runs both sides on the same data, checks their totals, and yields its results."""

import subprocess
import sys
from functools import partial
from pathlib import Path

from tests.benchmarks.backtest import mean_errors
from tests.benchmarks.bills import bill_history, bills
from tests.benchmarks.harness import (
    BIN,
    LOAD,
    all_vendors,
    bulk,
    check_cost_by_vendor,
    check_published_totals,
    check_raw_totals,
    measure,
    new_folder,
)
from tests.benchmarks.history import edit, history, largest, long_history
from tests.benchmarks.results import (
    Result,
    faster,
    in_turns,
    measured,
    memory,
    seconds_in_turns,
    steps,
    within,
)
from usagemart.simulator import VENDORS

RIVALS = [sys.executable, Path(__file__).with_name("rivals.py")]
HISTORY_DAYS = 350


def rival(name, books):
    with new_folder() as folder:
        cost = measure([*RIVALS, name], folder, books["environment"])
        check_raw_totals(folder, books)
    return cost


def first_load(books, check=check_published_totals, **settings):
    with new_folder() as folder:
        cost = measure(LOAD, folder, books["environment"] | settings)
        check(folder, books)
    return cost


def extract():
    with bulk(200_000, days=88) as books:
        ways = [partial(rival, name, books) for name in ("usagemart", "tutorial_with_parquet")]
        ours, with_parquet = (cost.seconds for cost in in_turns(*ways, uncounted=0))
        case = "Extract and load 200,000 requests, beside dlt's tutorial pipeline"
        yield faster(case, ours, rival("tutorial", books).seconds, 10)
        yield faster("The same, beside that with Parquet load files", ours, with_parquet, 2.5)


def scale():
    with bulk(0, HISTORY_DAYS) as no_books, bulk(1_000_000, HISTORY_DAYS) as books:
        ways = [partial(first_load, books), partial(rival, "floor", books)]
        million, floor = in_turns(*ways, uncounted=0)
        case = "Whole load of 1,000,000, beside the floor"
        yield within(case, million.seconds, floor.seconds, 2.5)
        yield steps("The same", million)
        yield memory("Peak memory at 1,000,000", million.megabytes, 1000)
        with new_folder() as full, new_folder() as bare:
            seconds = seconds_in_turns(
                (LOAD, full, books["environment"]), (LOAD, bare, no_books["environment"])
            )
            check_published_totals(full, books)
        yield within("Scheduled run on 1,000,000 stored, beside an empty warehouse", *seconds, 1.5)
    with bulk(10_000_000, HISTORY_DAYS) as books:
        most = first_load(books)
        yield within(
            "Whole load of 10,000,000, beside 1,000,000", most.seconds, million.seconds, 11
        )
        yield memory("Peak memory at 10,000,000", most.megabytes, 2000)


def latency():
    with all_vendors(365, latency=0.1) as books:
        ours = first_load(books, check_cost_by_vendor)
        serial = first_load(books, check_cost_by_vendor, USAGEMART__CONCURRENCY="1")
    case = "Whole load of a year at 100 ms a request, beside one request at a time"
    yield faster(case, ours.seconds, serial.seconds, 3)


def schedule():
    """dbt has a folder of its own, since a run that follows it makes every model anew."""
    with all_vendors(365) as books, new_folder() as folder, new_folder() as dbts:
        measure([BIN / "usagemart", "init"], dbts, {})
        measure(LOAD, dbts, books["environment"])
        project, build = dbts / "dbt_project", [BIN / "dbt", "build"]
        ours, whole, lean = seconds_in_turns(
            (LOAD, folder, books["environment"]),
            (build, project, {}),
            ([*build, "--exclude-resource-type", "unit_test"], project, {}),
        )
        check_cost_by_vendor(folder, books)
    yield within("Scheduled run of all vendors, beside a bare `dbt build`", ours, whole, 1.5)
    yield within("The same, beside that without unit tests", ours, lean, 1.5)


def growth():
    """Firebender's tables are large, and every run finds 20 new requests."""
    others = [vendor for vendor in VENDORS if vendor != "firebender"]
    names = {"working": "state/warehouse.duckdb", "published": "usage.duckdb"}
    sizes = {name: [] for name in names}
    with (
        all_vendors(365, others) as books,
        bulk(200_000, 60, "--held-back", 2000) as large,
        new_folder() as folder,
    ):
        for run in range(101):
            large["let_in"](20 if run else 0)
            measure(LOAD, folder, books["environment"] | large["environment"])
            for name, path in names.items():
                sizes[name].append((folder / "data" / path).stat().st_size / 1e6)
        books["cost"]["firebender"] = large["on_demand_cost"]
        check_cost_by_vendor(folder, books)
    for name, (first, *later) in sizes.items():
        early, late = max(later[:50]), max(later[50:])
        case = f"Largest {name} file in scheduled runs 51-100, beside runs 1-50"
        outcome = f"{late / early:.2f}x; {first:.0f} MB at first"
        cells = (f"{late:.0f} MB", f"{early:.0f} MB", outcome, "stops growing")
        yield Result(case, *cells, late <= early * 1.05)


def forecast():
    for name, (ours, line) in mean_errors().items():
        case = f"Mean error of the forecast, beside a straight line: {name.replace('_', ' ')}"
        yield measured(case, f"{ours:.1f}%", f"{line:.1f}%")


def startup():
    for arguments in (["--help"], ["status"]):
        with new_folder() as folder:
            command = [sys.executable, "-X", "importtime", "-m", "usagemart", *arguments]
            log = subprocess.run(command, cwd=folder, capture_output=True, text=True).stderr
        imported = {line.rsplit("|", 1)[-1].strip() for line in log.splitlines()}
        heavy = " and ".join(sorted(imported & {"dlt", "dbt"}))
        case = f"`usagemart {arguments[0]}` imports"
        yield Result(case, heavy or "neither", "", "", "neither dlt nor dbt", not heavy)


USUAL = [
    extract,
    scale,
    history,
    long_history,
    edit,
    bills,
    bill_history,
    latency,
    schedule,
    growth,
    forecast,
    startup,
]
CASES = {case.__name__: case for case in [*USUAL, largest]}
