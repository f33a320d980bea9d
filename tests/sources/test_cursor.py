from datetime import UTC, datetime
from decimal import Decimal as D

import pytest

from tests.support import DAY, Project, assert_same, books
from usagemart.load.check import check
from usagemart.simulator import Fault, Response, Simulator
from usagemart.simulator.cursor import IDLE, MEMBERS, REMOVED, UNPAID_ADMIN
from usagemart.simulator.people import email_address
from usagemart.simulator.timeline import midnight

EVENTS, ITEMS = "/filtered-usage-events", "/billing-items"
NOW = datetime(2026, 11, 20, 12, tzinfo=UTC)
TODAY, THEN = NOW.date(), NOW.date() - DAY
ANN = "ann@example.com"
COUNT = "select count(*) from raw_cursor.usage_events"


def event(model, kind, cents, **fields):
    at = str(int(midnight(THEN).timestamp()) * 1000)
    known = {"timestamp": at, "userEmail": " Ann@example.com", "model": model, "kind": kind}
    return known | ({"chargedCents": D(cents)} if cents else {}) | fields


def item(model, usage_type, dollars, **fields):
    return {
        "billingItemId": model,
        "eventTime": f"{THEN}T23:59:59.999Z",
        "chargeCategory": "usage",
        "usageType": usage_type,
        "pricing": {"currency": "USD", "contracted": dollars},
        "displayExtras": {"model": model},
    } | fields


ODD_EVENTS = [
    event("fee", "Usage-based", "37.33", cursorTokenFee=D("1.18"), tokenUsage={"inputTokens": 7}),
    *[event("twin", "Usage-based", "10")] * 2,
    event("included", "Included in Business", "8", isChargeable=False, requestsCosts=D("1.4")),
    event("waived", "Usage-based", "5", isChargeable=False),
    event("errored", "Errored, Not Charged", "31"),
    event("byok", "User API Key", "6"),
    event("bugbot", "Usage-based", "9", isFreeBugbot=True),
    event("new", "Team pool", "400", isChargeable=True),
    event("priceless", "Usage-based", None),
    event("robot", "Usage-based", "3", userEmail="ci@example.com", serviceAccountId="sa_1"),
]
ODD_ITEMS = [
    *[item("repeated", "on_demand", "1.0000000001", usage={"requests": "2", "gpu": "0.5"})] * 2,
    item("hidden", "included", "0.0000000000", usage={"completion-text-tokens": "50"}),
    item("credit", None, "-5.0000000000", chargeCategory="credit"),
    item("prepaid", "credits", "2", principal={"type": "user", "id": "user_gone"}),
    item("grok", "on_demand", "3", product="grok-bot", principal={"type": "user", "id": "user_g"}),
    item("new", "pooled", "4"),
]


@pytest.fixture(scope="module")
def loaded(tmp_path_factory):
    """Two loads on one day, of an account for each case."""
    with Simulator(days=12, today=TODAY) as sim:
        project = Project(tmp_path_factory.mktemp("cursor"), sim)
        sim.add("cursor", page_size=8)
        sim.add("cursor", "items", events_status=403, page_size=8)
        odd = sim.add("cursor", "odd", idle=True)
        odd_items = sim.add("cursor", "odd_items", idle=True, events_status=410)
        forgetful = sim.add("cursor", "forgetful")
        overspent = sim.add("cursor", "overspent", idle=True)

        def edit(request, response):
            body, path = response.body, request.path
            if odd.accepts(request) and path.endswith(EVENTS):
                if request.json["endDate"] >= NOW.timestamp() * 1000:
                    body.update(usageEvents=ODD_EVENTS, totalUsageEventsCount=len(ODD_EVENTS))
            elif odd_items.accepts(request) and path.endswith(ITEMS):
                body["data"] = ODD_ITEMS * (request.query["endTime"] > str(TODAY))
            elif forgetful.accepts(request) and path.endswith(EVENTS):
                if request.json["endDate"] < (NOW - DAY * 3).timestamp() * 1000:
                    body.update(usageEvents=[], totalUsageEventsCount=0)
            elif path == "/teams/spend":
                if overspent.accepts(request):
                    body["teamMemberSpend"][0]["spendCents"] = D("12345.678")
                elif any(t.accepts(request) for t in (odd, odd_items, forgetful)):
                    return Response(403, {"error": "Forbidden"})
            return None

        sim.server("cursor").faults.append(Fault(edit, times=None))
        project.extract(NOW.replace(hour=11))
        project.warnings = project.load(NOW)
        yield project


def costs(project, account):
    rows = project.query(
        "select model, product, cost, metered_value, pricing_quantity, pricing_unit "
        "from fct_cost where account = ?",
        account,
    )
    return {row[0]: row[1:] for row in rows}


@pytest.mark.parametrize("account", ["default", "items"])
def test_events_and_billing_items_each_equal_the_books(loaded, account):
    assert_same(loaded.facts("cursor", account), books(loaded.sim.tenants["cursor", account]))


def test_each_kind_of_event_has_its_cost(loaded):
    assert costs(loaded, "odd") == {
        "fee": ("model_on_demand", D("0.3733"), D("0.3733"), 7, "Tokens"),
        "twin": ("model_on_demand", D("0.2"), D("0.2"), None, None),
        "included": ("model_included", 0, D("0.08"), D("1.4"), "Requests"),
        "waived": ("model_not_charged", 0, D("0.05"), None, None),
        "errored": ("model_not_charged", 0, D("0.31"), None, None),
        "byok": ("model_byok", 0, D("0.06"), None, None),
        "bugbot": ("model_free", 0, D("0.09"), None, None),
        "new": ("model_team_pool", None, 4, None, None),
        "priceless": ("model_on_demand", None, None, None, None),
        "robot": ("model_on_demand", D("0.03"), D("0.03"), None, None),
    }


def test_each_kind_of_billing_item_has_its_cost(loaded):
    assert costs(loaded, "odd_items") == {
        "repeated": ("model_on_demand", D("1.0000000001"), D("1.0000000001"), 2, "Requests"),
        "credit": ("credit", -5, -5, None, None),
        "prepaid": ("model_credits", 2, 2, None, None),
        "grok": ("grok_bot_on_demand", 3, 3, None, None),
        "new": ("model_pooled", None, 4, None, None),
    }
    hidden = "select cost, metered_value from staging.stg_cursor__cost where model = 'hidden'"
    assert loaded.raw(hidden) == [(0, None)]


def test_a_user_id_is_a_person_but_a_service_account_or_another_service_is_not(loaded):
    active = "select user_email from fct_user_activity where account like 'odd%' order by all"
    assert loaded.query(active) == [(ANN,), ("cursor:user_gone",)]
    robot = "select user_email, agent_id from fct_cost where model = 'robot'"
    assert loaded.query(robot) == [(None, "sa_1")]


def test_a_seat_is_listed_once_a_day(loaded):
    holders = {email_address(n) for n in MEMBERS if n not in (REMOVED, UNPAID_ADMIN)}
    seats = "select usage_date, user_email from staging.stg_cursor__seats where account = 'default'"
    assert sorted(loaded.raw(seats)) == [(TODAY, email) for email in sorted(holders)]
    assert email_address(IDLE) in holders


def test_spend_that_differs_from_the_events_warns_and_alerts(loaded):
    alerts = "select message from fct_alerts where alert_type = 'summary_mismatch'"
    [(message,)] = loaded.query(alerts)
    assert message == (
        "Cursor (overspent) gives USD 123.46 of on-demand spend since 2026-11-14, "
        "but its events cost USD 0.00."
    )
    assert any("Cursor's on-demand spend" in warning for warning in loaded.warnings)


def test_a_day_with_requests_but_no_events_has_no_known_cost(loaded):
    known = "select usage_date from fct_coverage where (account, subject) = ('forgetful', 'cost')"
    assert sorted(loaded.query(known)) == [(TODAY - DAY * n,) for n in (3, 2, 1, 0)]


def test_forgotten_days_keep_their_rows_but_an_emptied_one_loses_them(sim, project):
    tenant = sim.add("cursor", events_per_day=10)
    project.extract()
    emptied = sim.today - DAY * 11
    expected = {
        table: [row for row in rows if row[1] != str(emptied)]
        for table, rows in project.raw_days().items()
    }
    tenant.remembers_from = sim.today - DAY * 20
    tenant.empty(emptied)
    assert not project.extract(since=sim.first_day)["cursor"].errors
    assert project.raw_days() == expected


def test_a_day_is_filled_by_one_endpoint_only(sim, project):
    tenant = sim.add("cursor", events_per_day=10)
    project.extract()
    tenant.events_status = 404
    assert not project.extract()["cursor"].errors
    assert project.raw(COUNT) == [(len(list(tenant.entries())),)]
    items = "select min(day) from raw_cursor.usage_events where endpoint like '%items'"
    assert project.raw(items) == [(sim.today - DAY * 3,)]


def test_pages_are_read_again_if_an_event_arrives_between_them(sim, project):
    tenant = sim.add("cursor", page_size=2)
    late = tenant.ledger[sim.today - DAY].pop()
    arrive = Fault(lambda *_: tenant.ledger[sim.today - DAY].append(late), EVENTS)
    sim.server("cursor").faults.append(arrive)
    assert not project.extract(since=sim.today - DAY, until=sim.today - DAY)["cursor"].errors
    distinct = "select count(*), count(distinct charged_cents) from raw_cursor.usage_events"
    assert project.raw(distinct) == [(len(tenant.ledger[sim.today - DAY]),) * 2]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda body: body["usageEvents"].pop(), "did not match `totalUsageEventsCount`"),
        (lambda body: body["pagination"].pop("hasNextPage"), "no `hasNextPage`"),
        (lambda body: [row.pop("chargedCents") for row in body["usageEvents"]], "`chargedCents`"),
    ],
)
def test_events_that_may_be_short_are_refused(sim, project, change, cause):
    sim.add("cursor")
    edit = Fault(lambda _, answer: change(answer.body) and None, EVENTS, times=None)
    sim.server("cursor").faults.append(edit)
    settings = project.settings()
    assert cause in check(settings, settings.accounts[0]).error


def test_refused_counters_only_warn_but_refused_cost_fails(sim, project):
    sim.add("cursor", events_status=403)
    settings, faults = project.settings(), sim.server("cursor").faults
    faults.append(Fault(Response(403, {}), "/daily-usage-data", times=None))
    outcome = check(settings, settings.accounts[0])
    assert not outcome.errors
    assert outcome.warnings[0].startswith("daily_usage was not loaded")
    faults.append(Fault(Response(403, {}), ITEMS, times=None))
    error = check(settings, settings.accounts[0]).error
    assert all(part in error for part in (EVENTS, ITEMS, "read:*"))


def test_a_first_year_fits_in_a_minutes_quota(sim, project):
    sim.add("cursor", events_per_day=4)
    project.env["SOURCES__CURSOR__START_DATE"] = str(sim.today - DAY * 365)
    assert not project.extract()["cursor"].errors
    paths = [request.path for request in sim.server("cursor").requests]
    assert paths.count("/teams/daily-usage-data") <= 20
    assert paths.count("/teams" + EVENTS) <= 60
