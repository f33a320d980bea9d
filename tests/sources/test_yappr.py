import pytest

from tests.support import DAY
from usagemart.simulator import Fault, Response


def days_asked_by_agent(sim):
    requests = sim.server("yappr").requests
    days = {r.query["from"][:10] for r in requests if r.query.get("group_by") == "agent"}
    requests.clear()
    return days


@pytest.mark.parametrize("contract", ["newer", "older"])
def test_agents_are_asked_for_again_only_on_recent_and_changed_days(sim, project, contract):
    tenant = sim.add("yappr", contract=contract)
    project.extract()
    assert len(days_asked_by_agent(sim)) == 45
    changed = sim.today - DAY * 20
    tenant.charge(changed, "voice_call", 77)
    project.extract()
    recent = [sim.today - DAY * n for n in range(4)]
    assert days_asked_by_agent(sim) == {str(day) for day in [changed, *recent]}


def test_an_api_that_refuses_the_time_zone_is_asked_without_it(sim, project):
    sim.add("yappr", contract="older")
    refuse = lambda request, _: Response(400, {}) if "timezone" in request.query else None  # noqa: E731
    sim.server("yappr").faults.append(Fault(refuse, times=None))
    assert not project.extract()["yappr"].errors
    assert project.raw("select count(distinct day) from raw_yappr.consumption") == [(45,)]


def test_days_in_another_zone_are_refused(sim, project):
    def ignore_zone(request, response):
        response.body["range"]["timezone"] = "Asia/Jerusalem"

    sim.add("yappr")
    sim.server("yappr").faults.append(Fault(ignore_zone, "/consumption", times=None))
    assert "not UTC days" in project.extract()["yappr"].error


def test_a_key_without_the_billing_scope_is_told_so(sim, project):
    sim.add("yappr", scoped=False)
    error = project.extract()["yappr"].error
    assert "INSUFFICIENT_SCOPE" in error
    assert "billing:read" in error
