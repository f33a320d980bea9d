import pytest

from tests.support import DAY
from usagemart.simulator import Fault


def test_today_alone_can_be_loaded_though_the_cost_report_needs_a_complete_day(sim, project):
    sim.add("anthropic")
    assert not project.extract(since=sim.today)["anthropic"].errors
    assert project.raw("select distinct day from raw_anthropic.cost_report") == [(sim.today,)]


def test_a_repeat_asks_claude_code_for_recent_days_only(sim, project):
    sim.add("anthropic")
    project.extract()
    requests = sim.server("anthropic").requests
    requests.clear()
    project.extract()
    asked = [r.query["starting_at"] for r in requests if r.path.endswith("claude_code")]
    assert sorted(asked) == [str(sim.today - DAY * n) for n in (3, 2, 1, 0)]


def test_priority_tier_has_its_tokens_counted_and_its_cost_flagged(sim, project):
    sim.add("anthropic", priority_tier=True)
    project.load()
    project.assert_equals_books()
    assert project.query("select distinct product from fct_cost where cost is null") == [
        ("priority_tier",)
    ]
    assert "Anthropic has no known cost for priority_tier" in project.run("alerts")


@pytest.mark.parametrize("actions", [[], {"edit_tool": {"accepted": "many", "rejected": 0}}])
def test_tool_actions_that_cannot_be_counted_are_refused(sim, project, actions):
    def replace(request, response):
        response.body["data"][0]["tool_actions"] = actions

    sim.add("anthropic")
    sim.server("anthropic").faults.append(Fault(replace, "/claude_code"))
    assert "not accepts and rejects by tool" in project.extract(since=sim.today)["anthropic"].error
