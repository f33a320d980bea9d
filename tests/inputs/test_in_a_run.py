"""What only a whole run shows: names held against the vendors' own, and a refusal."""

import json
import re

import duckdb
import pytest

from tests.models.accounts import TODAY, firebender, noon
from tests.support import Project
from usagemart.simulator import Simulator


@pytest.fixture(scope="module")
def company(tmp_path_factory):
    with Simulator(days=10, today=TODAY) as sim:
        firebender(sim, "emea", lambda day: ["ann@example.com", "robert@example.com"])
        sim.add("staffify")
        project = Project(tmp_path_factory.mktemp("names"), sim)
        project.load(noon(TODAY))
        project.agents = project.query(
            "select distinct agent_id, agent_name from dim_agent semi join fct_cost "
            "using (agent_id) order by all limit 2"
        )
        project.total = project.query("select sum(cost) from fct_cost where basis = 'reported'")
        (_, first_name), (second_id, second_name) = project.agents
        files = {
            "teams": f"""team,email,agent,project
                Data,ann@example.com,,
                Data,anna@example.com,,
                Data,robret@example.com,,
                Data,idle.person@example.com,,
                Named,,{first_name.upper()},
                Named,,{second_name},
                Numbered,,{second_id},
                Named,,{first_name}x,""",
            "subscriptions": """vendor,account,fee,currency,period,from
                firebender,emae,5,USD,monthly,2026-12-01
                audit,,100,USD,once,2026-12-02
                audit,,30,USD,once,2026-12-02""",
            "allocations": "vendor,product,method\naudit,one_time,by_cost\naudit,onetime,by_cost",
        }
        for name, content in files.items():
            project.write(f"inputs/{name}.csv", content)
        project.warnings = project.load(noon(TODAY), only=[])
        yield project


def test_an_agent_is_found_by_name_and_its_id_wins(company):
    (first, _), (second, _) = company.agents
    teams = company.query(
        "select distinct agent_id, team from fct_cost where agent_id in (?, ?)", first, second
    )
    assert sorted(teams) == [(first, "Named"), (second, "Numbered")]
    assert company.query("select sum(cost) from fct_cost where basis = 'reported'") == company.total


def test_two_one_time_fees_on_a_day_count_once_each(company):
    for column, table in [("cost", "fct_cost"), ("billed_cost", "fct_billed_cost")]:
        assert company.query(f"select sum({column}) from {table} where vendor = 'audit'") == [
            (130,)
        ]


def test_near_misses_are_named_and_idle_people_are_summed_up(company):
    name = company.agents[0][1].lower()
    assert [w.rpartition("inputs/")[2] for w in company.warnings if "inputs/" in w] == [
        "allocations.csv, line 3: no product 'onetime' is known. The nearest is 'one_time'.",
        "subscriptions.csv, line 2: no loaded account 'emae' is known. The nearest is 'emea'.",
        "teams.csv, line 4: no address 'robret@example.com' is known. "
        "The nearest is 'robert@example.com'.",
        f"teams.csv, line 9: no agent '{name}x' is known. The nearest is '{name}'.",
        "teams.csv, line 3: 2 address(es), from 'anna@example.com' on, have no use at any vendor, "
        "while others that have use are in no team.",
    ]


@pytest.mark.parametrize("cause", ["amount 'lots' is not a number", "months are closed in EUR"])
def test_a_refused_run_still_fetches_and_says_how_it_went(project, cause):
    project.sim.add("yappr")
    project.prepare()
    if "closed" in cause:
        with duckdb.connect(project.working) as connection:
            connection.execute(
                "insert into meta.closed_months values ('2026-01-01', '2026-02-03', 'EUR', false)"
            )
    else:
        project.write("inputs/budgets.csv", "month,amount,currency\n2026-01,lots,USD")
    output = project.run("load", code=2)
    assert cause in output
    assert re.search(r"yappr\s+default\s+ok", output)
    assert project.raw("select count(*) > 0 from raw_yappr.consumption") == [(True,)]
    assert not project.published.exists()
    assert cause in json.loads(project.run("status", "--json", code=1))["last_error"]
