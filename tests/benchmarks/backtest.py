"""Forecasts a simulated month from many of its days, and sets each against what it came to."""

from collections import defaultdict
from datetime import UTC, date, datetime, time
from statistics import mean

from tests.benchmarks.harness import new_folder
from tests.support import DAY, Project
from usagemart.simulator import Simulator
from usagemart.simulator.stories import Story, awkward

FIRST, LAST = date(2026, 10, 1), date(2026, 10, 31)
TODAYS = [FIRST + DAY * n for n in range(2, 30, 3)]
STORIES = {"steady": Story()} | awkward(FIRST + DAY * 4)
VENDORS = ("staffify", "yappr")
FORECASTS = """
    select vendor, account, sum(cost) filter (is_spent), sum(cost)
    from (select *, true as is_spent from fct_cost union all by name from fct_forecast)
    where usage_date >= ?
    group by all
"""


def mean_errors():
    """Return each kind of account's mean error in percent: the forecast's and a straight line's."""
    errors = defaultdict(list)
    with Simulator(days=70, today=LAST) as sim, new_folder() as folder:
        for name, story in STORIES.items():
            for vendor in VENDORS:
                sim.add(vendor, name, story=story)
        project = Project(folder, sim, is_prebuilt=False)
        project.run("transform")
        for today in TODAYS:
            is_refused = today >= STORIES["failing"].refused_from
            project.load(datetime.combine(today, time(23), UTC), fails=is_refused)
            for vendor, name, spent, forecast in project.query(FORECASTS, FIRST):
                first = STORIES[name].loaded_from or FIRST
                costs = sim.tenants[vendor, name].books().cost
                actual = sum(cost for key, cost in costs.items() if key.day >= first)
                line = spent / ((today - first).days + 1) * ((LAST - first).days + 1)
                errors[name].append([100 * abs(n / actual - 1) for n in (forecast, line)])
    return {name: [*map(mean, zip(*errors[name], strict=True))] for name in STORIES}
