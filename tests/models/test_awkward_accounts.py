"""Answers for accounts that are new, idle, failing or half loaded, each against arithmetic.

Every case is an account of one company, loaded on 12 and on 19 December. It reports in euros.
"""

from datetime import date
from decimal import Decimal

import pytest

from tests.models.accounts import TODAY, dec, firebender, noon, nov, staffify, zyphr
from tests.support import DAY, Project
from usagemart.simulator import Simulator

TEN = [f"p{n}@example.com" for n in range(10)]
SUBSCRIPTIONS = """vendor,account,product,type,fee,seats,currency,period,from,to,billed_on
    staffify,late,,minimum,1400,,EUR,monthly,2026-11-01,,
    staffify,failing,,minimum,3100,,EUR,monthly,2026-12-01,,
    staffify,removed,,minimum,3100,,EUR,monthly,2026-12-01,,
    staffify,under,,minimum,3100,,EUR,monthly,2026-10-01,,
    staffify,raised,,minimum,3000,,EUR,monthly,2026-10-01,2026-11-15,
    staffify,raised,,minimum,6000,,EUR,monthly,2026-11-16,,
    staffify,dollars,,minimum,9000,,USD,monthly,2026-11-01,2026-11-30,
    zyphr,straddling,,flat,499,,USD,monthly,2026-11-01,,
    zyphr,committed,,minimum,2000,,USD,monthly,2026-12-01,,
    openai,,chatgpt,per_seat,30,50,EUR,monthly,2026-11-01,,
    firebender,add_on,,per_seat,30,10,EUR,monthly,2026-11-01,,
    firebender,add_on,review,per_seat,5,10,EUR,monthly,2026-11-01,,
    firebender,grown,,per_seat,30,10,EUR,monthly,2026-11-01,2026-11-15,
    firebender,grown,,per_seat,30,20,EUR,monthly,2026-11-16,,
    firebender,half,,per_seat,30,20,EUR,monthly,2026-11-01,,
    desk,,,per_seat,30,100,EUR,monthly,2026-01-01,2026-01-15,
    desk,,,per_seat,30,120,EUR,monthly,2026-01-16,2026-02-28,
    reset,,,flat,310,,EUR,monthly,2026-01-01,2026-01-15,
    reset,,,flat,620,,EUR,monthly,2026-01-16,2026-02-15,2026-01-16
    gone,,,flat,500,,EUR,monthly,2026-02-01,2026-03-31,"""
TEAMS = """team,email,from,to
    Old,mover@example.com,,2026-12-12
    New,mover@example.com,2026-12-13,
    Early,early@example.com,,
    Late,late@example.com,,"""


@pytest.fixture(scope="module")
def company(tmp_path_factory):
    with Simulator(days=100, today=TODAY) as sim:
        staffify(sim, "busy_today", lambda day: 2000 if day == TODAY else 100)
        staffify(sim, "quiet_today", lambda day: 30 if day == TODAY else 100)
        staffify(sim, "just_set_up", loaded_from=dec(16))
        staffify(sim, "set_up_today", loaded_from=TODAY, balance=500)
        staffify(sim, "week_old", used_from=dec(12))
        staffify(sim, "days_old", used_from=dec(16), balance=400)
        staffify(sim, "stopped", idle_from=dec(10), balance=5)
        staffify(sim, "doubled", lambda day: 200 if day >= dec(10) else 100)
        staffify(sim, "weekdays", lambda day: 100 if day.weekday() < 5 else 10)
        staffify(sim, "spiked", lambda day: 5000 if day == dec(15) else 100)
        staffify(sim, "woken", lambda day: 5000 if day == dec(16) else 0)
        staffify(sim, "day_old", used_from=dec(18))
        staffify(sim, "just_stopped", idle_from=dec(16))
        staffify(sim, "went_live", lambda day: 80 if day >= dec(17) else 1)
        staffify(sim, "campaign", lambda day: 200 if dec(14) <= day <= dec(16) else 10)
        staffify(sim, "holiday", lambda day: 0 if day == dec(15) else 100)
        staffify(sim, "batch", lambda day: 10 if day.weekday() else 300, used_from=dec(5))
        staffify(sim, "sporadic", lambda day: 0 if day.toordinal() % 3 else 300)
        staffify(sim, "late", loaded_from=nov(21))
        staffify(sim, "failing", lambda day: 50, refused_from=dec(13))
        staffify(sim, "down", refused_from=dec(13))
        staffify(sim, "removed", lambda day: 50, removed_from=dec(13))
        staffify(sim, "under", lambda day: 50)
        staffify(sim, "raised")
        staffify(sim, "dollars")
        expiring = staffify(sim, "expiring", balance=10_000)
        expiring.credits["credits_expire_at"] = f"{TODAY + 20 * DAY}T00:00:00Z"
        shared = staffify(sim, "project_a", balance=2750).credits
        staffify(sim, "project_b", lambda day: 150, balance=2750, refused_from=dec(13))
        staffify(sim, "invoiced", balance=0).credits["tier"] = "enterprise"

        zyphr(sim, "straddling", 10_000, 50_000).period = dec(10), date(2027, 1, 9)
        zyphr(sim, "committed", 5000, 50_000)
        zyphr(sim, "renewing", 10_000, 50_000).period = nov(25), dec(24)
        firebender(sim, "mover", lambda day: ["mover@example.com"])
        firebender(
            sim, "pair", lambda day: ["early@example.com"] + ["late@example.com"] * (day < TODAY)
        )
        firebender(sim, "add_on", lambda day: TEN * (day.day == 3))
        firebender(sim, "grown", lambda day: TEN * (day.day == 3))
        firebender(sim, "half", lambda day: TEN * (day.day == 20), loaded_from=nov(10))
        sim.add("openai")
        rented = sim.add("yappr", idle=True)
        for day in (nov(5), nov(25), dec(5), dec(10)):
            rented.charge(day, "phone_number", 1000)

        project = Project(tmp_path_factory.mktemp("awkward"), sim)
        project.env = {"USAGEMART__REPORTING_CURRENCY": "EUR"}
        project.write("inputs/subscriptions.csv", SUBSCRIPTIONS)
        project.write("inputs/teams.csv", TEAMS)
        project.write("inputs/overage_prices.csv", "metric,price,per,currency\nemails,1,100,USD")
        project.load(noon(dec(12)), only=["failing", "down", "removed", "project_a", "project_b"])
        shared["balance"] = Decimal(1000)
        project.load(noon(TODAY), fails=True)
        assert project.query("select built_at::date from dim_build") == [(TODAY,)]
        yield project


def by_month_end(company, account, team=None):
    """Return December's cost so far plus what is to come, in its own currency."""
    [(total,)] = company.query(
        "select sum(cost) from (from fct_cost union all by name from fct_forecast) "
        "where usage_date >= '2026-12-01' and account = ? and team is not distinct from ?",
        account,
        team,
    )
    return total


def unused(company, account, month):
    rows = company.query(
        "select cost from fct_cost where product = 'unused_commitment' and account = ? "
        "and month(usage_date) = ? order by usage_date",
        account,
        month,
    )
    return [cost for (cost,) in rows]


def month(company, vendor, first_day, columns):
    sql = f"select {columns} from rpt_monthly_spend where vendor = ? and month_start = ?"
    [row] = company.query(sql, vendor, first_day)
    return row


def alerts(company, kind):
    return dict(company.query("select account, level from fct_alerts where alert_type = ?", kind))


def test_only_the_days_of_a_daily_feed_are_covered(company):
    assert company.query(
        "select subject, state, min(usage_date), max(usage_date), count(*) from fct_coverage "
        "where account = 'late' group by all order by all"
    ) == [
        (subject, *days)
        for subject in ("cost", "volume")
        for days in [("complete", nov(21), dec(18), 28), ("partial", TODAY, TODAY, 1)]
    ]


@pytest.mark.parametrize(
    ("account", "total"),
    [
        ("busy_today", 30 * 100 + 2000),
        ("quiet_today", 31 * 100),
        ("just_set_up", 16 * 100),
        ("week_old", 20 * 100),
        ("days_old", 16 * 100),
        ("stopped", 9 * 100),
        ("doubled", 9 * 100 + 22 * 200),
        ("weekdays", 23 * 100 + 8 * 10),
        ("spiked", 30 * 100 + 5000),
        ("woken", 5000),
        ("day_old", 14 * 100),
        ("just_stopped", 15 * 100),
        ("went_live", 16 + 15 * 80),
        ("campaign", 3 * 200 + 28 * 10),
        ("holiday", 30 * 100),
        ("batch", 4 * 300 + 23 * 10),
        ("sporadic", pytest.approx(3100, abs=300)),
        ("committed", 2000),
        ("down", 31 * 100),
        ("failing", 3100),
        ("under", 3100),
        ("raised", 6000),
        ("straddling", 499 + (22 * 10_000 - 50_000) // 100),
        # Its limit was passed on 30 November, and is passed again on 30 December.
        ("renewing", (24 + 2) * 10_000 // 100),
    ],
)
def test_the_forecast(company, account, total):
    assert by_month_end(company, account) == total


def test_the_forecast_follows_a_person_to_a_new_team_and_knows_who_has_spent_today(company):
    assert [by_month_end(company, "mover", team) for team in ("Old", "New")] == [1200, 1900]
    assert [by_month_end(company, "pair", team) for team in ("Early", "Late")] == [3100, 3100]


def test_rent_comes_again_on_its_day(company):
    assert company.query("select usage_date, cost from fct_forecast where vendor = 'yappr'") == [
        (dec(25), 10)
    ]


def test_a_forecast_is_spend_plus_what_is_to_come_and_says_if_it_is_whole(company):
    for vendor, is_whole in [("staffify", False), ("zyphr", False), ("firebender", True)]:
        [(to_come,)] = company.query("select sum(spend) from fct_forecast where vendor = ?", vendor)
        assert month(company, vendor, dec(1), "forecast - spend, is_forecast_complete") == (
            to_come,
            is_whole,
        )
    assert company.query("select spend from fct_forecast where account = 'set_up_today'") == [
        (None,)
    ]


def test_a_minimum_is_unknown_unless_its_use_is_known(company):
    assert unused(company, "late", 11) == [None] * 30
    assert unused(company, "late", 12) == []
    assert unused(company, "dollars", 11) == [None] * 30
    for account in ("removed", "failing"):
        assert unused(company, account, 12) == [50] * 12 + [None] * 7
    assert {"late", "removed", "dollars"} <= alerts(company, "unpriced_use").keys()
    assert month(company, "staffify", nov(1), "is_complete, has_unpriced_use") == (False, True)


def test_a_minimum_that_is_raised_is_held_against_the_whole_period(company):
    assert sum(unused(company, "under", 11)) == 3100 - 30 * 50
    assert sum(unused(company, "raised", 11)) == 1500 + 3000 - 30 * 100


def test_a_period_before_the_first_snapshot_is_flagged(company):
    assert month(company, "zyphr", nov(1), "is_complete, change") == (False, None)
    assert company.query(
        "select min(usage_date) from fct_coverage "
        "where account = 'straddling' and subject = 'cost' and state = 'complete'"
    ) == [(dec(10),)]


def test_spikes_are_set_against_known_days_only(company):
    assert company.query(
        "select account, usage_date, expected_spend from rpt_spend_spikes "
        "where account in ('late', 'woken', 'spiked', 'just_set_up', 'down') order by all"
    ) == [("spiked", dec(15), 100), ("woken", dec(16), 0)]


@pytest.mark.parametrize(
    ("account", "days"),
    [
        ("days_old", 4),
        ("expiring", 20),
        ("project_a", 4),
        ("project_b", 4),
        ("stopped", None),
        ("invoiced", None),
        ("set_up_today", None),
    ],
)
def test_the_runway(company, account, days):
    assert company.query(
        "select days_left, runs_out_on from rpt_credit_runway where account = ?", account
    ) == [(days, days and TODAY + days * DAY)]


def test_a_low_balance_is_raised_once_and_also_when_nothing_draws_on_it(company):
    assert alerts(company, "low_balance") == dict.fromkeys(
        ["days_old", "project_a", "stopped"], "warning"
    )


@pytest.mark.parametrize(
    ("vendor", "number", "spend"),
    [
        ("desk", 1, Decimal(3000 * 15 + 3600 * 16) / 31),
        ("desk", 2, 3600),
        ("reset", 1, 150 + 20 * 16),
        ("reset", 2, 20 * 15),
    ],
)
def test_a_row_that_goes_on_keeps_its_billing_day_unless_told(company, vendor, number, spend):
    assert month(company, vendor, date(2026, number, 1), "spend") == (pytest.approx(spend),)


def test_a_fee_that_starts_or_ends_is_a_change(company):
    assert company.query(
        "select month(month_start), spend, change from rpt_monthly_spend "
        "where vendor = 'gone' order by all"
    ) == [(2, 500, 500), (3, 500, 0), (4, 0, -500)]


def test_seats_are_idle_only_where_that_is_known(company):
    rows = company.query(
        "select vendor, account, seats, active_users, idle_seats, idle_spend, is_complete "
        "from rpt_seats where month_start = '2026-11-01' order by all"
    )
    assert rows == [
        ("firebender", "add_on", 10, 10, 0, 0, True),
        ("firebender", "grown", 20, 10, 10, 10 * 15, True),
        ("firebender", "half", 20, 10, None, None, False),
        ("openai", "default", 50, None, None, None, False),
    ]


def test_a_unit_cost_takes_only_the_days_that_both_sides_cover(company):
    assert company.query(
        "select spend, units, unit_cost, is_complete from rpt_unit_costs "
        "where account = 'late' and month_start = '2026-11-01'"
    ) == [(1000, 500, 2, False)]


def test_a_budget_is_held_in_its_own_currency(tmp_path):
    with Simulator(days=30, today=TODAY) as sim:
        staffify(sim, "default")
        project = Project(tmp_path, sim)
        project.write(
            "inputs/budgets.csv",
            "month,vendor,amount,currency\n2026-12,staffify,3100,EUR\n2026-12,,3099,EUR",
        )
        project.load(noon(TODAY))
        assert len({sim.rate(dec(day), "USD")[0] for day in range(1, 20)}) > 1
    assert project.query("select distinct spent, forecast from rpt_budgets") == [(1900, 3100)]
    assert project.query("select message from fct_alerts") == [
        (
            "All use has cost EUR 1,900.00 this month and is heading for EUR 3,100.00, "
            "against a budget of EUR 3,099.00.",
        )
    ]
    assert month(project, "staffify", dec(1), "budget_used_percent") == (
        pytest.approx(Decimal(190_000) / 3100),
    )
