"""Stored projects and agents outlive the vendors' directories."""

from collections import Counter
from datetime import UTC, date, datetime
from types import SimpleNamespace

import pytest

from tests.support import DAY, Project, assert_same, books
from usagemart.simulator import Fault, Response, Simulator

pytestmark = pytest.mark.slow
NOW = datetime(2026, 5, 28, 12, tzinfo=UTC)
ACCOUNTS = [
    ("staffify", "project_deleted"),
    ("staffify", "all_deleted"),
    ("staffify", "projects_unlisted"),
    ("staffify", "named"),
    ("staffify", "agent_deleted"),
    ("staffify", "agents_unlisted"),
    ("staffify", "emptied"),
    ("yappr", "newer"),
    ("yappr", "older"),
    ("yappr", "nameless"),
]
DETAIL = ["dim_project", "dim_agent", "fct_call_outcomes", "fct_agent_calls"]


@pytest.fixture(scope="module")
def history(tmp_path_factory):
    with Simulator(days=6, today=NOW.date()) as sim:
        for vendor, name in ACCOUNTS:
            if vendor == "yappr":
                sim.add(vendor, name, contract="older" if name == "older" else "newer")
            else:
                sim.add(vendor, name, projects=0 if name.startswith("agent") else 2)
        of = {name: tenant for (_, name), tenant in sim.tenants.items()}
        project = Project(tmp_path_factory.mktemp("deleted"), sim)

        def load(hour, **range_):
            warnings = project.load(NOW.replace(hour=hour), **range_)
            return SimpleNamespace(
                warnings="\n".join(warnings),
                facts={name: project.facts(vendor, name) for vendor, name in ACCOUNTS},
                books={name: books(tenant) for name, tenant in of.items()},
                detail={table: project.query(f"from {table} order by all") for table in DETAIL},
            )

        stages = {"first": load(12)}

        ids = ",".join(of["named"].project_names)
        project.env["SOURCES__STAFFIFY__ACCOUNTS__NAMED__PROJECT_IDS"] = ids
        for name in ("project_deleted", "named", "emptied"):
            of[name].project_names.popitem()
        of["all_deleted"].project_names.clear()
        key = of["projects_unlisted"].key
        sim.server("staffify").faults.append(
            Fault(lambda r, _: r.bearer == key and Response(403, {}), "/projects", times=None)
        )
        del of["agent_deleted"].agents[:2]
        of["agents_unlisted"].lists_agents = False
        for name in ("newer", "older"):
            of[name].deleted_agents.update(list(of[name].agents)[:2])
        of["nameless"].agents = dict.fromkeys(of["nameless"].agents)
        stages["next"] = load(13)

        of["emptied"].empty(sim.today - DAY)
        for name in ("projects_unlisted", "agents_unlisted", "nameless"):
            of[name].revise(sim.today - DAY)
        of["newer"].charge(sim.today - DAY, "voice_call", 77)
        stages["reloaded"] = load(14, since=sim.first_day)
        yield SimpleNamespace(stages=stages, project=project, of=of)


@pytest.mark.parametrize("stage", ["first", "next", "reloaded"])
@pytest.mark.parametrize("account", [name for _, name in ACCOUNTS])
def test_every_project_and_agent_keeps_its_figures(history, stage, account):
    seen = history.stages[stage]
    assert any(key.agent_id for key in seen.books[account]["cost"])
    assert_same(seen.facts[account], seen.books[account])


@pytest.mark.parametrize("table", DETAIL)
def test_names_and_monthly_outcomes_stay(history, table):
    assert history.stages["next"].detail[table] == history.stages["first"].detail[table] != []


@pytest.mark.parametrize("table", ["dim_project", "dim_agent"])
def test_names_stay_after_a_reload(history, table):
    assert history.stages["reloaded"].detail[table] == history.stages["first"].detail[table]


def test_a_project_is_warned_of_when_it_is_refused_or_its_use_leaves_the_total(history):
    assert "was not loaded, and its new use" in history.stages["next"].warnings
    assert "no longer hold" not in history.stages["next"].warnings
    assert history.stages["reloaded"].warnings.count("no longer hold its stored use") == 1


def test_a_kept_agent_is_not_in_the_raw_table_twice(history):
    assert (
        history.project.raw(
            "select account, day from raw_yappr.consumption where product = 'voice_call' "
            "group by all having sum(if(scope = 'agent', 1, -1) * total_amount_cents) > 0"
        )
        == []
    )


@pytest.mark.parametrize("account", ["project_deleted", "agent_deleted"])
def test_components_and_completed_calls_equal_the_ledger(history, account):
    names = ["call_cost", "recording_cost", "transfer_cost", "llm_discount"]
    components, completed = Counter(), Counter()
    for use in history.of[account].entries():
        completed[date(2026, 5, 1), use.project, use.agent_id] += use.completed_calls
        for name in names:
            components[use.day, use.project, use.agent_id, name] += getattr(use, name)
    rows = history.project.query(
        f"select usage_date, project, agent_id, {', '.join(names)} "
        "from fct_call_cost_components where account = ?",
        account,
    )
    found = {(*row[:3], name): n for row in rows for name, n in zip(names, row[3:], strict=True)}
    assert Counter(found) == components
    rows = history.project.query(
        "select month_start, project, agent_id, completed_calls from fct_agent_calls "
        "where account = ?",
        account,
    )
    assert Counter({row[:3]: row[3] for row in rows}) == completed
