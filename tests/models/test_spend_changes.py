"""Why November cost other than October, and what a spike is made of. The report is in dollars."""

from collections import Counter
from datetime import date
from decimal import Decimal

import pytest
from msgspec.structs import replace

from tests.models.accounts import TODAY, dec, firebender, noon, nov
from tests.support import Project
from usagemart.simulator import Simulator
from usagemart.simulator.staffify import Use

OCTOBER = date(2026, 10, 5)
ANN, BOB = "ann@example.com", "bob@example.com"
FEES = """vendor,fee,currency,period,from,to
    desk,300,USD,monthly,2026-10-01,2026-10-31
    desk,450,USD,monthly,2026-11-01,"""
# Each account's euros and minutes in October and in November.
CALLS = {
    "more": [(100, 50), (200, 100)],
    "dearer": [(100, 50), (150, 50)],
    "both": [(100, 50), (300, 100)],
    "same": [(100, 50), (100, 50)],
    "started": [None, (100, 50)],
    "stopped": [(100, 50), None],
}


@pytest.fixture(scope="module")
def company(tmp_path_factory):
    with Simulator(days=80, today=TODAY) as sim:
        for name, months in CALLS.items():
            tenant = sim.add("staffify", name, idle=True)
            tenant.agents = []
            for day, use in zip([OCTOBER, nov(5)], months, strict=True):
                if use:
                    cost, minutes = map(Decimal, use)
                    tenant.ledger[day] = [Use(day, None, calls=1, minutes=minutes, total_cost=cost)]
        people = firebender(sim, "people", lambda day: [ANN] + [BOB] * (day in (nov(9), dec(15))))
        people.ledger[dec(15)][1] = replace(people.ledger[dec(15)][1], cost_usd=Decimal(900))
        project = Project(tmp_path_factory.mktemp("changes"), sim)
        project.write("inputs/subscriptions.csv", FEES)
        project.load(noon(TODAY))
        yield project


def causes(company, account, by="cause"):
    sql = f"select {by}, sum(amount) from rpt_spend_changes where month_start = ? and account = ?"
    return dict(company.query(f"{sql} group by all", nov(1), account))


def test_each_cause(company):
    old, new = (company.sim.rate(day, "USD")[0] for day in (OCTOBER, nov(5)))
    assert {account: causes(company, account) for account in CALLS} == {
        "more": {"volume": 100 * old, "exchange_rate": 200 * (new - old)},
        "dearer": {"price_or_mix": 50 * old, "exchange_rate": 150 * (new - old)},
        "both": {
            "volume": 100 * old,
            "price_or_mix": 100 * old,
            "exchange_rate": 300 * (new - old),
        },
        "same": {"exchange_rate": 100 * (new - old)},
        "started": {"started": 100 * new},
        "stopped": {"stopped": -100 * old},
    }
    assert causes(company, "default") == {"fees": 150}


def test_the_people_behind_a_change_are_named(company):
    assert causes(company, "people", "(user_email, cause)") == {
        (ANN, "volume"): -100,
        (BOB, "volume"): 100,
    }


def test_the_causes_add_up_to_each_known_change_and_no_other_month_has_any(company):
    parts = Counter()
    for month, vendor, amount in company.query(
        "select month_start, vendor, amount from rpt_spend_changes"
    ):
        parts.update({(month, vendor): amount, (month, None): amount})
    changes = company.query(
        "select month_start, vendor, change from rpt_monthly_spend "
        "where scope != 'team' and change is not null"
    )
    assert dict(parts) == {(month, vendor): change for month, vendor, change in changes}
    assert {month for month, _ in parts} == {nov(1)}


def test_a_spikes_alert_names_its_drivers(company):
    assert company.query("select message from fct_alerts where alert_type = 'spike'") == [
        (
            "Firebender (people) cost USD 1,000.00 on 2026-12-15, where about USD 100.00 was "
            f"expected. Mostly person {BOB} (+USD 900.00); model m (+USD 900.00); "
            "product model_on_demand (+USD 900.00).",
        )
    ]
