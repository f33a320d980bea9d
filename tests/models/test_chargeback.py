"""Who bears shared cost. Today is 19 December 2026, and the figures are November's."""

import shutil
from collections import Counter
from decimal import ROUND_HALF_UP, Decimal
from random import Random

import pytest

from tests.models.accounts import TODAY, dec, firebender, noon, nov, staffify
from tests.support import Project
from usagemart.simulator import Simulator

ANN, BOB, CAT, NEW = (f"{name}@example.com" for name in ("ann", "bob", "cat", "new"))
FEES = ["thirds", "partly", "by_cost", "by_users", "mixed", "dated", "free"]
SUBSCRIPTIONS = "\n".join(
    [
        "vendor,account,product,fee,seats,currency,period,from",
        *(f"{vendor},,,600,,USD,monthly,2026-11-01" for vendor in FEES),
        "thirds,,extra,100,,USD,monthly,2026-11-01",
        "firebender,,,30,10,USD,monthly,2026-11-01",
        "firebender,ruled,,30,10,USD,monthly,2026-11-01",
    ]
)
TEAMS = f"""team,email,from,to
    Data,{ANN},,
    Data,{BOB},,2026-11-15
    Web,{BOB},2026-11-16,
    Web,{CAT},,"""
ALLOCATIONS = """vendor,account,product,method,team,percent,from,to
    thirds,,,fixed,Data,100,,
    thirds,,extra,fixed,Web,100,,
    partly,,,fixed,Data,40,,
    partly,,,fixed,Office,35,,
    by_cost,,,by_cost,,,,
    by_users,,,by_users,,,,
    mixed,,,by_cost,,,,
    mixed,,,fixed,Office,25,,
    dated,,,fixed,Data,100,,2026-11-10
    dated,,,fixed,Web,100,2026-11-21,
    firebender,ruled,,fixed,Office,100,,"""


@pytest.fixture(scope="module")
def company(tmp_path_factory):
    """Ann and Bob spend 100 a day. Cat and someone with no team do so on 30 November only."""
    with Simulator(days=49, today=TODAY) as sim:
        firebender(sim, "default", lambda day: [ANN, BOB] + [CAT, NEW] * (day == nov(30)))
        firebender(sim, "ruled", lambda day: [])
        staffify(sim, "default", lambda day: Decimal(day.day) / 7)
        project = Project(tmp_path_factory.mktemp("chargeback"), sim)
        project.write("inputs/subscriptions.csv", SUBSCRIPTIONS)
        project.write("inputs/teams.csv", TEAMS)
        project.write("inputs/allocations.csv", ALLOCATIONS)
        project.write(
            "inputs/budgets.csv",
            "month,team,amount,currency,against\n2026-11,Web,1,USD,chargeback\n"
            "2026-11,Data,9000,USD,\n2026-12,Data,9000,USD,",
        )
        project.load(noon(TODAY))
        yield project


def owed(company, vendor):
    sql = "select team, amount from rpt_chargeback where month_start = ? and vendor = ?"
    return dict(company.query(sql, nov(1), vendor))


def about(amounts):
    return pytest.approx({team: Decimal(n) for team, n in amounts.items()}, abs=Decimal("0.01"))


@pytest.mark.parametrize(
    ("vendor", "amounts"),
    [
        ("thirds", {"Data": 600, "Web": 100}),
        ("partly", {"Data": 240, "Office": 210, None: 150}),
        # Data's own cost is 4,500, and Web's 1,600.
        ("by_cost", {"Data": 600 * 45 / 61, "Web": 600 * 16 / 61}),
        ("mixed", {"Office": 150, "Data": 450 * 45 / 61, "Web": 450 * 16 / 61}),
        # Bob was in each team for half of his days.
        ("by_users", {"Data": 300, "Web": 300}),
        ("dated", {"Data": 200, None: 200, "Web": 200}),
        ("free", {None: 600}),
        # Four people share the seats of one account. A rule takes the other's.
        ("firebender", {"Data": 4500 + 112.5, "Web": 1600 + 112.5, None: 100 + 75, "Office": 300}),
    ],
)
def test_shared_cost_goes_where_its_rule_says(company, vendor, amounts):
    assert owed(company, vendor) == about(amounts)


def test_fct_cost_keeps_its_own_teams(company):
    assert company.query("select distinct vendor from fct_cost where team is not null") == [
        ("firebender",)
    ]


def test_a_team_budget_can_be_held_against_the_chargeback(company):
    web = 100 + 1050 * 16 / 61 + 300 + 200 + 1712.5
    rows = company.query("select team, spent from rpt_budgets where month_start = ?", nov(1))
    assert dict(rows) == about({"Web": web, "Data": 4500})
    assert company.query(
        "select budget, spent, months from rpt_budgets_to_date "
        "where month_start = ? and span = 'quarter'",
        dec(1),
    ) == [(18_000, 4500 + 1900, 2)]


def random_rules(random):
    scopes = {
        (random.choice(["", "staffify", "firebender", *FEES]), random.choice(["", "plan", "voice"]))
        for _ in range(12)
    }
    for vendor, product in sorted(scopes):
        left, dates = 100, random.choice([",", "2026-11-07,", ",2026-12-03"])
        for team in random.sample(["Data", "Web", "Office"], random.randint(0, 3)):
            if percent := random.randint(0, left):
                left -= percent
                yield f"{vendor},,{product},fixed,{team},{percent},{dates}"
        if left and (method := random.choice(["by_cost", "by_users", None])):
            yield f"{vendor},,{product},{method},,,{dates}"


@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(1, 8))]
)
def test_any_rules_give_a_chargeback_that_adds_up_by_largest_remainder(company, tmp_path, seed):
    shutil.copytree(company.root, tmp_path, dirs_exist_ok=True)
    project = Project(tmp_path, company.sim)
    header = ALLOCATIONS.splitlines()[0]
    project.write("inputs/allocations.csv", "\n".join([header, *random_rules(Random(seed))]))
    project.load(noon(TODAY), only=[])

    by_charge = "select usage_date, vendor, account, product, sum({}) from {} group by all"
    assert Counter(project.query(by_charge.format("spend", "fct_allocated_cost"))) == Counter(
        project.query(by_charge.format("reporting_cost", "fct_cost"))
    )
    for month in (nov(1), dec(1)):
        lines = project.query(
            "select exact, coalesce(amount, 0) from (select date_trunc('month', usage_date) "
            "as month_start, team, vendor, sum(spend) as exact from fct_allocated_cost "
            "group by all) a left join rpt_chargeback c on a.month_start = c.month_start "
            "and a.vendor = c.vendor and a.team is not distinct from c.team "
            "where a.month_start = ?",
            month,
        )
        total = sum(exact for exact, _ in lines).quantize(Decimal("0.01"), ROUND_HALF_UP)
        assert sum(amount for _, amount in lines) == total
        assert all(amount * 100 % 1 == 0 and abs(amount - exact) < 0.01 for exact, amount in lines)
        raised = [exact * 100 % 1 for exact, amount in lines if amount > exact]
        lowered = [exact * 100 % 1 for exact, amount in lines if amount <= exact]
        assert min(raised, default=1) >= max(lowered)
