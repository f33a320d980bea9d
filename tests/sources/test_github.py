"""GitHub's API. One load holds the cases that reach the facts, each as an account."""

from decimal import Decimal

import pytest

from tests.support import DAY, Project, assert_same, books
from usagemart.errors import BadSettings
from usagemart.load.check import check
from usagemart.settings import read_settings
from usagemart.simulator import Fault, Response, Server, Simulator
from usagemart.simulator.github import COUNTERS, MINUTES, Charge, Coding

LIMITED = {"message": "API rate limit exceeded for user ID 1."}


def lasting(action, path):
    return Fault(action, path, times=None)


@pytest.fixture
def sim():
    with Simulator(days=3) as simulator:
        yield simulator


@pytest.fixture(scope="module")
def loaded(short_project):
    sim, yesterday = short_project.sim, short_project.sim.today - DAY
    sim.add("github", page_size=3)
    group = sim.add("github", "group", is_enterprise=True, unreported={yesterday - DAY})
    sim.add("github", "member", within=group, unreported={yesterday - DAY})
    sim.add("github", "billing", billing_only=True)
    sim.add("github", "late", unreported={yesterday})
    sim.add("github", "doubted")
    sim.add("github", "unchecked")
    odd = sim.add("github", "odd", idle=True)
    odd.login = ["Ann", "ann-work", "renovate[bot]"].__getitem__
    odd.ledger[yesterday] = [Coding(yesterday, n, dict.fromkeys(COUNTERS, 1)) for n in range(3)]

    def summary(request, response):
        if "doubted" in request.path and request.query["day"] == str(yesterday.day):
            response.body["usageItems"][0]["netAmount"] += 5
        return Response(404, {"message": "Not Found"}) if "unchecked" in request.path else None

    sim.server("github").faults.append(lasting(summary, "/summary"))
    short_project.extract()
    short_project.write(
        "inputs/people.csv",
        "email,vendor,alias\nann@example.com,github,ann\nann@example.com,github,ann-work\n",
    )
    short_project.warnings = short_project.load()
    return short_project


def states(project, account, subject):
    sql = "select usage_date, state from fct_coverage where account = ? and subject = ?"
    return {(project.sim.today - day).days: s for day, s in project.query(sql, account, subject)}


@pytest.mark.parametrize(
    "account", ["default", "group", "member", "billing", "late", "doubted", "unchecked"]
)
def test_the_facts_equal_the_books(loaded, account):
    assert_same(loaded.facts("github", account), books(loaded.sim.tenants["github", account]))


def test_an_organization_beside_its_enterprise_is_fetched_but_counts_once(loaded):
    assert loaded.raw("from raw_github.usage where account = 'member'")
    assert not loaded.query("from fct_cost where account = 'member'")
    projects = loaded.query("select distinct project from fct_cost where account = 'group'")
    assert {name for (name,) in projects} == {"example-group", "Platform", "Labs", None}


def test_seats_are_subscriptions_and_each_product_keeps_its_unit(loaded):
    kinds = loaded.query("select distinct product, charge_category, pricing_unit from fct_cost")
    assert sorted(kinds) == [
        ("actions_linux", "usage", "Minutes"),
        ("copilot_ai_credit", "usage", "AI Credits"),
        ("copilot_for_business", "subscription", "User-Months"),
    ]


def test_a_seat_is_held_once_a_day_however_often_it_is_listed_or_loaded(loaded):
    assert loaded.raw(
        "select account, usage_date, product, count(*) from staging.stg_github__seats "
        "where account in ('default', 'group', 'member', 'billing') group by all order by all"
    ) == [(name, loaded.sim.today, "copilot_for_business", 8) for name in ("default", "group")]
    assert loaded.raw("select count(*) from raw_github.copilot_seats where account = 'group'") == [
        (8,)
    ]


def test_billing_rights_alone_give_cost_and_leave_users_unknown(loaded):
    assert states(loaded, "billing", "cost") == {0: "partial", 1: "complete", 2: "complete"}
    assert states(loaded, "billing", "users") == {}
    assert any("copilot_seats was not loaded" in w and "read:org" in w for w in loaded.warnings)


def test_a_day_without_a_report_is_unknown_and_not_idle(loaded):
    assert states(loaded, "late", "users") == {0: "partial", 2: "complete"}
    assert states(loaded, "group", "users") == {0: "partial", 1: "complete"}


def test_a_difference_from_the_summary_alerts_and_a_missing_summary_only_warns(loaded):
    assert loaded.query("select account from fct_alerts where alert_type = 'summary_mismatch'") == [
        ("doubted",)
    ]
    assert states(loaded, "doubted", "cost") == {0: "partial", 1: "partial", 2: "complete"}
    assert states(loaded, "unchecked", "cost")[1] == "complete"
    assert sum("disagrees with GitHub's summary on 1 of" in w for w in loaded.warnings) == 1
    assert sum("was not checked" in warning for warning in loaded.warnings) == 1


def test_two_logins_of_a_person_count_once_and_a_bot_is_nobody(loaded):
    where = "where account = 'odd'"
    assert loaded.query(f"select user_email, agent_prompts from fct_user_activity {where}") == [
        ("ann@example.com", 2)
    ]
    prompts = f"select sum(quantity) from fct_volume {where} and metric = 'agent_prompts'"
    assert loaded.query(prompts) == [(3,)]


def checked(project):
    settings = project.settings()
    return check(settings, settings.accounts[0])


def test_a_link_on_another_host_gets_no_key_and_its_signature_is_not_shown(sim, project):
    sim.add("github")
    storage = Server(lambda request, _: Response(200 if request.path == "/a" else 403))
    links = [f"{storage.url}/{name}?sig=se%2Fcret" for name in "ab"]
    edit = lasting(lambda _, answer: answer.body.update(download_links=links), "/users-1-day")
    sim.server("github").faults.append(edit)
    outcome = checked(project)
    storage.close()
    assert [(r.query, r.headers["Authorization"]) for r in storage.requests] == [
        ({"sig": "se/cret"}, None)
    ] * 2
    [warning] = outcome.warnings
    assert "link was refused" in warning
    assert "cret" not in warning
    assert not outcome.errors


@pytest.mark.parametrize(
    "refusal",
    [
        Response(403, LIMITED),
        Response(403, {}, {"Retry-After": "0"}),
        Response(403, {}, {"X-RateLimit-Remaining": "0", "X-RateLimit-Reset": "0"}),
    ],
)
def test_a_rate_limit_that_is_a_403_is_waited_out(sim, project, refusal):
    sim.add("github")
    sim.server("github").faults.append(Fault(refusal, "/usage"))
    outcome = checked(project)
    assert (outcome.errors, outcome.warnings) == ([], [])


@pytest.mark.parametrize(
    ("path", "answer", "cause"),
    [
        ("/usage", Response(403, {"message": "Forbidden"}), "manage_billing:enterprise"),
        ("/cost-centers", Response(404, {}), "Check the name"),
        ("/cost-centers", Response(200, {}), "no `costCenters`"),
        ("/usage", Response(200, {}), "no `usageItems`"),
    ],
)
def test_cost_that_may_be_short_fails(sim, project, path, answer, cause):
    sim.add("github", is_enterprise=True)
    sim.server("github").faults.append(lasting(answer, path))
    assert cause in checked(project).error


def test_an_idle_day_may_lack_its_list(sim, project):
    sim.add("github", idle=True)
    sim.server("github").faults.append(lasting(Response(200, {}), "/usage"))
    outcome = checked(project)
    assert (outcome.errors, outcome.warnings) == ([], [])


def test_days_past_githubs_history_are_not_erased(tmp_path):
    with Simulator(days=1) as sim:
        project, tenant, old = Project(tmp_path, sim), sim.add("github"), sim.today - DAY * 729
        tenant.ledger[old] = [Charge(old, "acme", None, MINUTES, Decimal("3E-5"))]
        assert not project.extract(since=old, until=old)["github"].errors
        tenant.empty(old)
        assert not project.extract(since=old, until=old)["github"].errors
        assert project.raw("select net_amount from raw_github.usage") == [(Decimal("2.4E-7"),)]


@pytest.mark.parametrize(
    ("names", "cause"),
    [([], "no organization or enterprise"), (["ORGANIZATION", "ENTERPRISE"], "has both")],
)
def test_an_account_names_exactly_one_owner(tmp_path, names, cause):
    environment = {f"SOURCES__GITHUB__{name}": "acme" for name in ["API_KEY", *names]}
    with pytest.raises(BadSettings, match=cause):
        read_settings(tmp_path, environment)
