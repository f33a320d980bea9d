import json

import pytest

from tests.support import DAY
from usagemart.simulator import Fault, Response

UNPUBLISHED = ("current", "history", "overage", "overage/history", "waas")


def test_endpoints_with_no_published_shape_land_as_json(sim, project):
    tenant = sim.add("zyphr")
    project.extract()
    [(body,)] = project.raw("select body from raw_zyphr.waas")
    assert json.loads(body) == {"data": {"made_up_deliveries": 0}}
    assert {request.method for request in sim.server("zyphr").requests} == {"GET"}
    assert tenant.reconciled == 0


@pytest.mark.parametrize("answer", [Response(500, {}), Response(401, {}), Response(200, "<html>")])
def test_their_failure_is_only_a_warning(sim, project, answer, quick_retries):
    sim.add("zyphr")
    for path in UNPUBLISHED:
        sim.server("zyphr").faults.append(Fault(answer, f"/usage/{path}", times=None))
    outcome = project.extract()["zyphr"]
    assert (outcome.errors, len(outcome.warnings)) == ([], 5)
    assert project.raw("select count(*) from raw_zyphr.daily") == [(45,)]


def test_an_expired_jwt_is_named_with_its_date(sim, project):
    sim.add("zyphr", credential="expired_jwt")
    outcome = project.extract()["zyphr"]
    assert f"The JWT expired on {sim.today - DAY}" in outcome.error
    assert outcome.warnings == []


def test_active_users_are_not_filed_under_a_period_that_has_just_ended(sim, project):
    tenant = sim.add("zyphr")

    def end_period(request, response):
        tenant.period = (tenant.period[1] + DAY, tenant.period[1] + DAY * 30)

    sim.server("zyphr").faults.append(Fault(end_period, "/usage/mau"))
    assert "billing period ended" in project.extract()["zyphr"].warnings[0]
    assert project.raw("from raw_zyphr.mau") == []


def test_export_saves_five_exports_and_the_daily_one_in_parts(sim, project):
    sim.add("zyphr")
    project.run("zyphr", "export", "--since", sim.today - DAY * 99)
    folder = project.root / "zyphr-exports"
    newest = f"daily-{sim.today - DAY * 89}-to-{sim.today}.csv"
    oldest = f"daily-{sim.today - DAY * 99}-to-{sim.today - DAY * 90}.csv"
    names = {"summary.csv", "history.csv", "mau.csv", "all.csv", newest, oldest}
    assert {path.name for path in folder.iterdir()} == names
    assert len((folder / newest).read_text().splitlines()) == 1 + 45


def test_reconcile_is_sent_once_even_if_it_fails(sim, project):
    tenant = sim.add("zyphr")
    project.run("zyphr", "reconcile")
    assert tenant.reconciled == 1
    sim.server("zyphr").faults.append(Fault(Response(503, {})))
    assert "HTTP 503" in project.run("zyphr", "reconcile", code=1)
    assert len(sim.server("zyphr").requests) == 2
