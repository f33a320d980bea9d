from datetime import UTC, datetime

from tests.support import DAY
from usagemart.extract.account import Account
from usagemart.extract.feeds import Run
from usagemart.extract.windows import Loaded
from usagemart.sources.staffify.feeds import USAGE


def agents(project):
    return project.raw("select count(distinct agent_id) from raw_staffify.usage")[0][0]


def test_agents_past_the_top_twenty_are_found_by_listing(sim, project):
    sim.add("staffify")
    project.extract()
    assert agents(project) == 24


def test_without_a_list_the_top_twenty_load_and_a_repeat_changes_nothing(sim, project):
    tenant = sim.add("staffify", lists_agents=False)
    outcome = project.extract()["staffify"]
    assert not outcome.errors
    assert "agents cannot be listed" in outcome.warnings[0]
    total = "select sum(total_cost + sms_cost) from raw_staffify.usage where scope = 'account'"
    assert project.raw(total) == [(sum(tenant.books().cost.values()),)]
    first = project.raw_days()
    project.extract()
    assert project.raw_days() == first


def test_projects_can_be_named_where_they_cannot_be_listed(sim, project):
    tenant = sim.add("staffify", projects=2, lists_projects=False)
    project.env["SOURCES__STAFFIFY__PROJECT_IDS"] = ", ".join(tenant.project_names)
    assert not project.extract()["staffify"].errors
    found = project.raw(
        "select distinct project_id from raw_staffify.usage where scope = 'project'"
    )
    assert {id_ for (id_,) in found} == set(tenant.project_names)


def test_more_than_a_year_loads_and_old_days_that_vanish_are_kept(sim, project):
    tenant = sim.add("staffify")
    old = sim.today - DAY * 500
    tenant.ledger[old] = []
    tenant.revise(old)
    project.env["SOURCES__STAFFIFY__START_DATE"] = str(sim.today - DAY * 800)
    assert not project.extract()["staffify"].errors
    stored = project.raw("from raw_staffify.usage where day = ?", old)
    assert stored
    tenant.empty(old)
    project.extract(since=old, until=old)
    assert project.raw("from raw_staffify.usage where day = ?", old) == stored


def test_a_doubted_day_is_asked_for_again_even_before_the_start_date():
    run = Run(datetime(2026, 6, 10, tzinfo=UTC))
    old = run.today - DAY * 400
    progress = {old: Loaded(run.today, doubt="short"), old + DAY: Loaded(run.today)}
    windows = USAGE.windows(Account("staffify", "a", "key", start_date=run.today), run, progress)
    assert [window.days for window in windows] == [[run.today], [old]]
