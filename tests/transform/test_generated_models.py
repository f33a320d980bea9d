"""Whatever models are added, and whatever they declare, each run publishes what plain dbt builds.

Every table counts as large here, so that whatever can be rebuilt by day is.
"""

import logging
import os
import re
from random import Random

import pytest

from tests.models.accounts import TODAY, noon
from tests.support import DAY, Project
from tests.transform import generated
from usagemart.load.forget import forget
from usagemart.simulator import Simulator
from usagemart.transform.rerun import contents

pytestmark = pytest.mark.slow
VENDORS = ["firebender", "openai"]
MODELS = 30
SUMMED = (
    "select usage_date, {} as other_date, {} as k, (sum({}) % 10)::int as n from {} group by all"
)
LEAVES = [
    SUMMED.format("usage_date - 1", "vendor", "cost * 1000", "{{ ref('fct_cost') }}"),
    SUMMED.format("null::date", "vendor", "quantity", "{{ ref('fct_volume') }}"),
    SUMMED.format("requested_at::date", "mode", "total_tokens", "{{ ref('fct_model_requests') }}"),
    "from {{ ref('audited') }}",
]
DAILY = "with daily as (select usage_date, sum(cost) as cost from {{ ref('fct_cost') }} group by 1)"
# Each of these is wrong if a filter on the day is taken to show what a day depends on.
TRAPS = {
    "idle": """
        select a.other_date, c.usage_date from {{ ref('audited') }} as a
        left join {{ ref('fct_cost') }} as c on c.usage_date = a.other_date
        where c.usage_date is null""",
    "with_total": f"{DAILY} select * from daily union all select null, sum(cost) from daily",
    "latest": "select distinct on (vendor) vendor, usage_date from {{ ref('fct_cost') }} "
    "order by vendor, usage_date desc",
    "endless": f"{DAILY} select if(cost > 9, 'infinity', usage_date) as usage_date from daily",
    "of_endless": "select usage_date, count(*) as n from {{ ref('endless') }} group by all",
}


class History:
    def __init__(self, project, random):
        self.project, self.random, self.now = project, random, noon(TODAY - 3 * DAY)
        project.init()
        self.audit()
        for name, sql in TRAPS.items():
            self.write(name, sql, "table", "usage_date")
        for number in range(MODELS):
            self.edit(number)

    def write(self, name, sql, kind, column):
        meta = {"rebuild_by": column} if column else {}
        config = f"{{{{ config(materialized='{kind}', meta={meta}) }}}}"
        self.project.write(f"dbt_project/models/own/{name}.sql", f"{config}\n{sql}")

    def edit(self, number=None):
        random = self.random
        number = random.randrange(MODELS) if number is None else number
        earlier = [f"from {{{{ ref('own_{n}') }}}} where n != 4" for n in range(min(number, 8))]
        sql = generated.query(random, LEAVES * 3 + earlier, random.choice([1, 1, 2]))
        kind = random.choice(["table", "table", "table", "view", "view", "ephemeral"])
        column = random.choice([*["usage_date"] * 6, "other_date", None])
        self.write(f"own_{number}", f"select {generated.ALL} from ({sql})", kind, column)

    def audit(self):
        days = [*(TODAY - DAY * n for n in range(8)), ""]
        rows = [
            f"{self.random.choice(days)},{day},{self.random.choice(VENDORS)},{n}"
            for n, day in enumerate(days)
        ]
        header = generated.ALL.replace(" ", "")
        self.project.write("dbt_project/seeds/audited.csv", "\n".join([header, *rows]))

    def tenant(self):
        return self.project.sim.tenants[self.random.choice(VENDORS), "default"]

    def revise(self):
        self.tenant().revise(self.now.date() - DAY * self.random.randint(0, 2))

    def empty_a_day(self):
        day = self.now.date() - DAY * self.random.randint(0, 2)
        for vendor in VENDORS:
            self.project.sim.tenants[vendor, "default"].empty(day)

    def let_a_day_pass(self):
        self.now += DAY

    def forget(self):
        forget(self.project.settings(), "openai", "default")


@pytest.mark.parametrize("seed", range(int(os.getenv("TEST_HISTORIES", "1"))))
def test_any_models_after_any_history_equal_plain_dbts(tmp_path, monkeypatch, caplog, seed):
    monkeypatch.setattr(contents, "LARGE_ROWS", 0)
    caplog.set_level(logging.DEBUG, "usagemart")
    with Simulator(days=9, today=TODAY) as sim:
        for vendor in VENDORS:
            sim.add(vendor)
        random, project = Random(seed), Project(tmp_path, sim)
        history = History(project, random)
        project.load(history.now)
        rounds = [
            [History.revise, History.let_a_day_pass],
            [History.empty_a_day],
            [History.revise, History.edit, History.edit, History.audit],
            [History.let_a_day_pass, History.forget],
        ]
        for events in random.sample(rounds, len(rounds)):
            for event in events:
                event(history)
            project.load(history.now, only=VENDORS[:1] if History.forget in events else None)
            project.assert_equals_plain_dbt("--select", "path:models/own")
        history.revise()
        project.load(history.now)
        project.assert_equals_plain_dbt()
    assert len(set(re.findall(r"(own_\d+): \d+ period", caplog.text))) >= 5
