import pytest

from usagemart.simulator import Fault

DAILY = "/Daily.json"


def test_a_parent_and_its_subaccount_count_once_and_convert_from_their_currency(sim, project):
    parent = sim.add("twilio", currency="GBP", uses_api_key=True)
    sim.add("twilio", "child", currency="GBP", parent=parent)
    output = str(project.load())
    project.assert_equals_books()
    assert "If its parent is loaded too" in output

    [(currency, rate)] = project.query(
        "select distinct currency, fx_rate from fct_cost where usage_date = ?", sim.first_day
    )
    dollars, pounds = (sim.rate(sim.first_day, code)[0] for code in ("USD", "GBP"))
    assert (currency, rate) == ("GBP", round(dollars / pounds, 12))


def test_a_subaccount_draws_on_its_parents_balance(sim, project):
    parent = sim.add("twilio")
    child = sim.add("twilio", "child", parent=parent)
    project.load()
    week = sum(
        cost
        for tenant in (parent, child)
        for key, cost in tenant.books().cost.items()
        if 1 <= (sim.today - key.day).days <= 7
        and key.product not in ("phone_number", "short_code")
    )
    assert project.query("select account, daily_spend from rpt_credit_runway") == [
        ("default", pytest.approx(week / 7))
    ]


def test_a_parent_alone_has_its_subaccounts_cost_and_unused_rows_are_not_stored(sim, project):
    parent = sim.add("twilio")
    child = sim.add("twilio", "child", parent=parent)
    project.env["SOURCES__TWILIO__ACCOUNTS__CHILD__API_KEY"] = ""
    assert project.load() == []
    total = sum(sum(tenant.books().cost.values()) for tenant in (parent, child))
    assert project.query("select sum(cost) from fct_cost") == [(total,)]
    assert project.raw("from raw_twilio.usage_records where category = 'wireless'") == []


def test_a_subaccount_that_is_ahead_of_its_parent_blocks_nothing(sim, project):
    child = sim.add("twilio", "child", parent=sim.add("twilio", idle=True))
    child.empty(sim.today)
    project.extract()
    known_to_parent = sum(child.books().cost.values())
    child.revise(sim.today)
    project.env["SOURCES__TWILIO__API_KEY"] = "expired"
    assert "Published" in project.run("load", code=1)
    assert project.query("select sum(cost) from fct_cost") == [(known_to_parent,)]


@pytest.mark.parametrize(("currency", "cause"), [("xts", "ECB rate"), (None, "`price_unit`")])
def test_money_that_could_not_be_converted_is_not_stored(sim, project, currency, cause):
    def respell(request, response):
        for row in response.body["usage_records"]:
            row["price_unit"] = currency

    sim.add("twilio")
    sim.server("twilio").faults.append(Fault(respell, DAILY, times=None))
    assert cause in project.extract()["twilio"].error
    assert project.raw("from raw_twilio.usage_records") == []


def test_a_next_page_on_another_host_is_not_followed(sim, project):
    sim.add("twilio")
    elsewhere = sim.server("ecb")

    def redirect(request, response):
        response.body["next_page_uri"] = f"@{elsewhere.url.removeprefix('http://')}/"

    sim.server("twilio").faults.append(Fault(redirect, DAILY, times=None))
    assert "not a path" in project.extract()["twilio"].error
    assert elsewhere.requests == []


@pytest.mark.parametrize(
    ("sid", "cause"),
    [("", "no account_sid"), ("AC12/../x", "AC and 32 hex digits"), (None, "twice")],
)
def test_a_missing_bad_or_repeated_sid_is_refused_before_any_request(sim, project, sid, cause):
    first = sim.add("twilio")
    sim.add("twilio", "second")
    project.env["SOURCES__TWILIO__ACCOUNTS__SECOND__ACCOUNT_SID"] = (
        first.sid if sid is None else sid
    )
    assert cause in project.run("load", code=2)
    assert sim.server("twilio").requests == []
