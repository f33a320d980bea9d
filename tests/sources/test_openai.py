import json
from decimal import Decimal

from usagemart.simulator import Fault, Response


def test_a_project_key_is_refused_with_the_remedy(sim, project):
    sim.add("openai", admin=False)
    assert "admin key" in project.extract()["openai"].error


def test_someone_who_has_left_keeps_their_address_and_the_directory_does_not_grow(sim, project):
    tenant = sim.add("openai")
    project.extract()
    del tenant.users["user-0"]
    project.load()
    project.assert_equals_books()
    assert project.raw("select count(*) from raw_openai.users") == [(len(tenant.users) + 1,)]
    assert ("proj_lab", "Lab") in project.query("select project, project_name from dim_project")


def test_a_tool_endpoint_that_is_gone_warns_and_erases_nothing_but_a_broken_one_fails(sim, project):
    sim.add("openai")
    project.extract()
    good, faults = project.raw_days(), sim.server("openai").faults
    faults.append(Fault(Response(404, {}), "/vector_stores", times=None))
    outcome = project.extract()["openai"]
    assert not outcome.errors
    assert ["vector_stores was not loaded" in warning for warning in outcome.warnings] == [True]
    faults[:] = [Fault(Response(400, {}), "/vector_stores", times=None)]
    assert project.extract()["openai"].errors
    assert project.raw_days() == good


def test_an_amount_may_be_spelt_with_an_exponent(sim, project):
    def respell(request, response):
        results = response.body["data"][0]["results"]
        del results[2:]
        results[0]["amount"]["value"], results[1]["amount"]["value"] = "0E-6176", "1.5E-7"

    sim.add("openai")
    sim.server("openai").faults.append(Fault(respell, "/costs", after=1))
    project.extract(since=sim.today)
    amounts = project.raw(
        "select amount_value from raw_openai.costs where restates is null order by all"
    )
    assert amounts == [(0,), (Decimal("0.00000015"),)]


def test_more_pages_without_a_cursor_are_an_error(sim, project):
    sim.add("openai")
    sim.server("openai").faults.append(Fault(lambda _, r: r.body.update(has_more=True), "/costs"))
    assert "`next_page`" in project.extract(since=sim.today)["openai"].error


def test_a_null_amount_value_or_currency_is_unpriced_use(sim, project):
    amounts = {
        "no amount": None,
        "no value": {"value": None, "currency": "usd"},
        "no currency": {"value": 7, "currency": None},
        "neither": {"value": None, "currency": None},
        "priced": {"value": 2, "currency": "usd"},
    }

    def replace(request, response):
        results = [{"line_item": item, "amount": amount} for item, amount in amounts.items()]
        response.body["data"][0]["results"] = [*results, {"line_item": "priced", "amount": None}]

    sim.add("openai", idle=True)
    sim.server("openai").faults.append(Fault(replace, "/costs", times=None))
    project.load(since=sim.today)
    rows = project.query("select product, currency, cost, metered_value from fct_cost")
    assert sorted(rows, key=str) == sorted(
        [("priced", "USD", 2, 2), *((item, "USD", None, None) for item in amounts)], key=str
    )
    flagged = project.query("select subject from fct_alerts where alert_type = 'unpriced_use'")
    assert {item for (item,) in flagged} == set(amounts)
    [(kept,)] = project.raw(
        "select extra from raw_openai.costs where line_item = 'no currency' and restates is null"
    )
    assert json.loads(kept) == {"amount_as_sent": amounts["no currency"]}
