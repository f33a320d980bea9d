"""Cost by user: two loads of one day's use, with an organization for each case."""

from datetime import UTC, date, datetime
from decimal import Decimal

import duckdb
import pytest

from tests.support import DAY, Project, assert_same, books
from usagemart.extract.account import Account
from usagemart.extract.feeds import Run
from usagemart.simulator import Fault, Response, Simulator
from usagemart.simulator.openai import SERVICE_ACCOUNT, Use
from usagemart.simulator.people import email_address
from usagemart.sources.openai import VENDOR
from usagemart.sources.openai.costs import COSTS

ANN, BOB, CAT = (email_address(number) for number in (0, 2, 4))
# Project, user and dollars, at 10 a million tokens.
USE = [("a", "user-0", 1), ("a", SERVICE_ACCOUNT, 2), ("b", "user-1", 4)]
BOTH = {("a", ANN): 1, ("a", None): 2, ("b", BOB): 4}
APART = {
    "apart": USE,
    "team_by_user": [("a", "user-2", 1), ("b", "user-1", 4)],
    "team_by_project": [("a", "user-2", 1), ("owned", "user-1", 4)],
    "one_project": [("a", "user-0", 1), ("a", "user-1", 4)],
    "one_user": [("a", "user-0", 1), ("b", "user-0", 4)],
}
LATER_REFUSED = {
    "same": USE,
    "grown": [*USE, ("a", "user-1", 8)],
    "lowered": [*USE[:2], ("b", "user-1", 3)],
}
EXPECTED = {
    "both": BOTH,
    "apart": {("a", None): 3, ("b", None): 4},
    "team_by_user": {(None, CAT): 1, (None, BOB): 4},
    "team_by_project": {("a", None): 1, ("owned", None): 4},
    "one_project": {("a", ANN): 1, ("a", BOB): 4},
    "one_user": {("a", ANN): 1, ("b", ANN): 4},
    "same": BOTH,
    "grown": BOTH | {("a", None): 10},
    "lowered": {("a", ANN): 1, ("a", None): 2, ("b", None): 3},
    "no_users": BOTH,
    "busy": BOTH | {("a", None): 10, (None, None): 16},
    "released": {("a", None): 3, ("b", None): 4},
}


def uses(day, entries):
    return [
        Use(
            day,
            "completions",
            project,
            user,
            {"model_requests": 1, "output_tokens": dollars * 100_000},
        )
        for project, user, dollars in entries
    ]


@pytest.fixture(scope="module")
def loaded(tmp_path_factory):
    with Simulator(days=3) as sim:
        day, project = sim.today - DAY, Project(tmp_path_factory.mktemp("costs"), sim)
        tenants = {name: sim.add("openai", name, idle=True) for name in EXPECTED}
        for name, tenant in tenants.items():
            tenant.ledger[day] = uses(day, APART.get(name, USE))
            tenant.combines_from = date.max if name in APART else date.min
        sim.add("openai", "usual")
        sim.add("openai", "usual_apart", combines_from=date.max)
        tenants["usual_apart"] = sim.tenants["openai", "usual_apart"]
        project.write(
            "inputs/teams.csv",
            f"team,email,project,from,to\nData,{CAT},,{day},{day}\nApps,,owned,,\n",
        )
        tenants["usual_apart"].empty(day)
        arriving = [("a", "user-0", 8), ("b", "user-0", 16), ("b", "user-0", 32)]

        def meddle(request, response):
            if request.bearer == tenants["busy"].key and arriving:
                tenants["busy"].ledger[day] += uses(day, [arriving.pop(0)])
            if request.bearer == tenants["no_users"].key and "user_id" in str(request.lists):
                return Response(400, {})
            return None

        faults = sim.server("openai").faults
        assert not any(outcome.errors for outcome in project.extract(since=sim.first_day).values())
        with duckdb.connect(project.working) as connection:
            connection.execute(
                "delete from raw_openai.costs where account = 'released' and restates is not null"
            )
        for name, entries in LATER_REFUSED.items():
            tenants[name].ledger[day], tenants[name].combines_from = uses(day, entries), date.max
        faults.append(Fault(meddle, "/costs", times=None))
        project.load(since=day, until=day, only=[*LATER_REFUSED, "no_users", "busy"])
        yield project


@pytest.mark.parametrize("account", EXPECTED)
def test_cost_has_all_the_detail_that_can_be_told(loaded, account):
    rows = loaded.query(
        "select project, user_email, sum(cost) from fct_cost where account = ? group by all",
        account,
    )
    assert {row[:2]: row[2] for row in rows} == EXPECTED[account]


@pytest.mark.parametrize("account", ["usual", "usual_apart"])
def test_both_kinds_of_organization_equal_the_books(loaded, account):
    assert_same(loaded.facts("openai", account), books(loaded.sim.tenants["openai", account]))


def test_a_users_cost_has_their_team(loaded):
    assert loaded.query(
        "select account, team, cost from fct_cost "
        "where account like 'team%' and team is not null order by all"
    ) == [("team_by_project", "Apps", 4), ("team_by_user", "Data", 1)]


def test_each_part_has_its_quantity_and_the_rest_of_the_total_has_nothing(loaded):
    assert loaded.query(
        "select distinct product, pricing_unit, pricing_quantity = cost * 100000 from fct_cost "
        "where account not like 'usual%' order by all"
    ) == [("gpt-5, output_tokens", "Tokens", True), (None, None, None)]


def test_the_raw_table_holds_each_dollar_once(loaded):
    sums = "select account, sum(amount_value) from raw_openai.costs group by all"
    expected = {name: sum(parts.values()) for name, parts in EXPECTED.items()} | {"busy": 15}
    assert expected.items() <= dict(loaded.raw(sums)).items()


def test_a_day_without_users_or_a_total_is_complete(loaded):
    assert loaded.query(
        "select state from fct_coverage where (account, subject, usage_date) = (?, 'cost', ?)",
        "released",
        loaded.sim.today - DAY,
    ) == [("complete",)]


@pytest.mark.parametrize(("recent_days", "statuses"), [(-1, [400]), (40, [200, 400])])
def test_a_refused_grouping_is_not_asked_for_older_windows(sim, recent_days, statuses):
    tenant = sim.add("openai", combines_from=sim.today - DAY * recent_days)
    server = sim.server("openai")
    api = VENDOR.connect(Account("openai", "a", tenant.key, server.url, sim.today - DAY * 800))
    jobs = COSTS.jobs(api, Run(datetime.now(UTC)), {})
    amounts = [a for job in jobs for batch in job() for a in batch.rows["amount_value"].to_pylist()]
    assert len(jobs) == 4
    assert sum(amounts, Decimal()) == sum(tenant.books().cost.values())
    both = [
        r for r in server.requests if {"user_id", "project_id"} <= {*r.lists.get("group_by", [])}
    ]
    assert [request.status for request in both] == statuses


@pytest.mark.parametrize("requests_before", range(3))
def test_one_failed_request_stores_none_of_the_days_cost(sim, project, requests_before):
    sim.add("openai")
    sim.server("openai").faults.append(Fault(Response(422, {}), "/costs", after=requests_before))
    assert "422" in project.extract(since=sim.today)["openai"].error
    assert project.raw("from raw_openai.costs") == []
