"""One person under several names, and the seats that they hold. Today is 19 December 2026."""

from decimal import Decimal

import pytest

from tests.models.accounts import TODAY, dec, firebender, noon
from tests.support import Project
from usagemart.errors import BadSettings
from usagemart.inputs import read_inputs
from usagemart.report.page import render
from usagemart.report.published import published_file
from usagemart.simulator import Simulator

ANN = "ann@example.com"
PEOPLE = f"""email,vendor,alias
    {ANN},,Ann.Lee@gmail.com
    {ANN},openai,openai:user-1
    service,firebender,robot@example.com"""


@pytest.fixture(scope="module")
def company(tmp_path_factory):
    with Simulator(days=19, today=TODAY) as sim:
        for vendor in ("anthropic", "cursor", "github"):
            sim.add(vendor)
        openai = sim.add("openai")
        del openai.users["user-1"], openai.users["user-2"]
        coder = min(sim.tenants["cursor", "default"].books().active[dec(15)])
        firebender(sim, "default", lambda _: [ANN, "ann.lee@gmail.com", "robot@example.com", coder])
        project = Project(tmp_path_factory.mktemp("people"), sim)
        project.coder = coder
        project.write("inputs/people.csv", PEOPLE)
        project.write("inputs/teams.csv", f"team,email\nData,{ANN}")
        project.load(noon(TODAY))
        yield project


def active(company, vendor):
    sql = "select distinct user_email from fct_user_activity where vendor = ? and is_active"
    return {person for (person,) in company.query(sql, vendor)}


def test_a_second_address_is_the_same_person_and_a_service_is_nobody(company):
    assert active(company, "firebender") == {ANN, company.coder}
    rows = company.query(
        "select team, sum(cost) from fct_cost where vendor = 'firebender' group by 1"
    )
    assert dict(rows) == {"Data": 19 * 200, None: 19 * 200}


def test_someone_known_by_an_id_or_a_keys_name_counts_but_no_service_account(company):
    assert {name for name in active(company, "openai") if "@" not in name} == {"openai:user-2"}
    assert ANN in active(company, "openai")
    assert "anthropic:ci" in active(company, "anthropic")


def test_a_person_counts_once_across_vendors(company):
    vendors = [vendor for vendor, _ in company.sim.tenants]
    everyone = set().union(*(active(company, vendor) for vendor in vendors))
    assert company.query("select active_people from rpt_people") == [(len(everyone),)]
    assert company.query("select active_days from dim_user where user_email = ?", ANN) == [(19,)]


@pytest.mark.parametrize("vendor", ["cursor", "github"])
def test_the_seats_that_an_api_lists_name_their_idle_holders(company, vendor):
    held = {who for (who,) in company.raw(f"select user_email from staging.stg_{vendor}__seats")}
    books = company.sim.tenants[vendor, "default"].books()
    idle = held - set().union(*books.active.values())
    assert 0 < len(idle) < len(held)
    [(*seats, spend, idle_spend)] = company.query(
        "select seats, idle_seats, idle_holders, spend, idle_spend from rpt_seats where vendor = ?",
        vendor,
    )
    assert seats == [len(held), len(idle), ", ".join(sorted(idle))]
    fees = sum(n for key, n in books.cost.items() if key.product == "copilot_for_business")
    # Cursor's API has no fees, and none were entered.
    assert spend == (fees or None)
    assert idle_spend == (pytest.approx(fees * len(idle) / Decimal(len(held))) if fees else None)


def test_the_report_shows_each_tools_cost_a_person_and_who_has_several(company):
    with published_file(company.settings().folder) as connection:
        tools = render(connection).split("<h2>Coding tools</h2>")[1].split("</section>")[0]
    # Eighteen whole days at 400, for two people.
    assert "3,600.00" in tools
    assert f'{company.coder}</td><td class="text">Cursor, Firebender' in tools


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("a@x.com,,ann\nb@x.com,,@Ann", "line 3: line 2 gives that alias to someone else"),
        ("a@x.com,,b@x.com\nb@x.com,github,bob", "line 3: line 2 makes b@x.com an alias"),
        ("ann,,ann-codes", "line 2: email 'ann' is not one e-mail address"),
    ],
)
def test_a_name_that_could_be_two_people_is_refused(project, rows, cause):
    folder = project.write("inputs/people.csv", f"email,vendor,alias\n{rows}").parent
    with pytest.raises(BadSettings, match=cause):
        read_inputs(folder, print)
