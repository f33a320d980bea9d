"""Scheduled runs on a long history, beside the same on its last week. Each finds new requests."""

import os
from decimal import Decimal
from functools import partial
from itertools import count

from tests.benchmarks.harness import (
    BIN,
    LOAD,
    bulk,
    check_published_totals,
    measure,
    new_folder,
    query,
)
from tests.benchmarks.results import in_turns, measured, memory, steps, within

DAYS = 350
ARRIVING = 400
OWN_MODEL = "select vendor, sum(cost) * {} as cost from {{{{ ref('fct_cost') }}}} group by all"


def of_2000_people(requests):
    return bulk(requests, DAYS, "--people", 2000, "--counters", "--held-back", 16 * ARRIVING)


def by_turns(books, long, week, long_settings=None, week_settings=None):
    def on_all_of_it():
        books["let_in"](ARRIVING)
        return measure(LOAD, long, books["environment"] | (long_settings or {}))

    week_start = {"SOURCES__FIREBENDER__START_DATE": books["last_week"]["first_day"]}
    environment = books["environment"] | week_start | (week_settings or {})
    costs = in_turns(on_all_of_it, partial(measure, LOAD, week, environment))
    check_published_totals(long, books)
    check_published_totals(week, books["last_week"])
    return costs


def beside_the_week(case, costs, target):
    return within(case, *(cost.seconds for cost in costs), target)


def history():
    with of_2000_people(3_000_000) as books, new_folder() as long, new_folder() as week:
        case = "Scheduled run on 3,000,000 requests of 2,000 people, beside their last week"
        yield beside_the_week(case, by_turns(books, long, week), 1.25)
        if url := os.getenv("TEST_POSTGRES_URL"):
            settings = [
                {
                    "USAGEMART__DESTINATION": "postgres",
                    "USAGEMART__DESTINATION_DATASET": f"bench_{name}",
                    "DESTINATION__POSTGRES__CREDENTIALS": url,
                }
                for name in ("long", "week")
            ]
            costs = by_turns(books, long, week, *settings)
            yield beside_the_week("The same, with PostgreSQL as destination", costs, 1.5)


def long_history():
    with of_2000_people(10_000_000) as books, new_folder() as long, new_folder() as week:
        case = "Scheduled run on 10,000,000 requests of 2,000 people, beside their last week"
        costs = by_turns(books, long, week)
        yield beside_the_week(case, costs, 1.5)
        yield steps("The same", *costs)
        yield after_an_edit("on those 10,000,000", books, long)


def edit():
    with bulk(1000, 7) as books, new_folder() as folder:
        yield after_an_edit("on 1,000 requests", books, folder)


def after_an_edit(size, books, folder):
    """Each turn saves a small model of the user's own, and checks what is published of it."""
    measure([BIN / "usagemart", "init"], folder, {})
    factors, load = count(1), partial(measure, LOAD, folder, books["environment"])

    def edit_and_load():
        factor = next(factors)
        (folder / "dbt_project/models/marts/rpt_own.sql").write_text(OWN_MODEL.format(factor))
        cost = load()
        published = query(folder / "data" / "usage.duckdb", "select cost from rpt_own")
        assert published == [(Decimal(books["on_demand_cost"]) * factor,)]
        return cost

    case = f"Load after an edit of a small model {size}, beside one with no edit"
    return within(case, *(cost.seconds for cost in in_turns(edit_and_load, load)), 2.5)


def largest():
    """This takes about 40 minutes and 50 GB of disk, so it runs only when it is named."""
    with of_2000_people(100_000_000) as books, new_folder() as folder:
        first = measure(LOAD, folder, books["environment"])
        yield measured(
            "Whole load of 100,000,000 requests of 2,000 people", f"{first.seconds:,.0f} s"
        )
        yield steps("The same", first)
        books["let_in"](ARRIVING)
        second = measure(LOAD, folder, books["environment"])
        check_published_totals(folder, books)
        sizes = [path.stat().st_size / 1e9 for path in sorted(folder.rglob("*.duckdb"))]
    yield measured("Scheduled run on those", f"{second.seconds:.0f} s")
    yield steps("The same", second)
    yield measured(
        "Their working file and published file", " and ".join(f"{s:.1f} GB" for s in sizes)
    )
    yield memory("Peak memory of both runs", max(first.megabytes, second.megabytes), 2000)
