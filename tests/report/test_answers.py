"""The answer tables, against the simulator's books and the fees that were entered."""

from collections import Counter
from decimal import Decimal

import pytest

from tests.support import DAY, Project
from usagemart.simulator.people import email_address

TOKENS = ("input_tokens", "cache_read_tokens", "cache_write_tokens", "output_tokens")


def books(company, vendor):
    return company.sim.tenants[vendor, "default"].books()


def last_month(company, figures, **wanted):
    return sum(
        amount
        for key, amount in figures.items()
        if key.day.replace(day=1) == company.last_month
        and all(getattr(key, name) in values for name, values in wanted.items())
    )


def to_twelve_places(number):
    return pytest.approx(number, abs=Decimal("5e-13"))


def test_inputs_change_nothing_that_vendors_report(company):
    company.assert_equals_books()


def test_a_whole_period_adds_up_to_its_fee(company):
    rows = company.query(
        "select vendor, sum(cost) from fct_cost where basis = 'configured' "
        "and date_trunc('month', usage_date) = ? and currency != 'GBP' group by all",
        company.last_month,
    )
    unused = 9000 - last_month(company, books(company, "staffify").cost)
    assert 0 < unused < 9000
    assert dict(rows) == {"firebender": Decimal("666.60"), "zyphr": 499, "staffify": unused}
    assert company.query(
        "select sum(cost) from fct_cost where currency = 'GBP' and usage_date < ?",
        company.sim.first_day,
    ) == [(1000,)]
    assert company.query("select max(usage_date) from fct_cost") == [(company.sim.today,)]


def test_overage_is_use_beyond_the_limit_at_the_price_entered(company):
    emails = sum(
        quantity
        for key, quantity in books(company, "zyphr").volume.items()
        if key.metric == "emails" and key.day >= company.this_month
    )
    rows = company.query(
        "select product, sum(cost) from fct_cost where basis = 'estimated' group by 1"
    )
    assert dict(rows) == {"overage_emails": (emails - 1000) / 10_000, "overage_sms": None}


def test_teams_and_the_unassigned_rest_make_the_total(company):
    teams = dict(
        company.query(
            "select team, spend from rpt_spend_by_team where month_start = ?", company.last_month
        )
    )
    agent = next(iter(company.sim.tenants["yappr", "default"].agents))
    firebender, yappr = books(company, "firebender").cost, books(company, "yappr").cost
    assert teams["@Data"] == last_month(company, firebender, user_email=[email_address(0)]) > 0
    assert teams["Sales"] == last_month(company, yappr, agent_id=[agent]) > 0
    assert company.query(
        "select sum(reporting_cost) from fct_cost where date_trunc('month', usage_date) = ?",
        company.last_month,
    ) == [(sum(teams.values()),)]


@pytest.mark.parametrize(
    ("table", "vendor", "column"),
    [
        ("user", "firebender", "user_email"),
        ("model", "firebender", "model"),
        ("agent", "yappr", "agent_id"),
    ],
)
def test_spend_by_each_spender(company, table, vendor, column):
    expected = Counter()
    for key, amount in books(company, vendor).cost.items():
        if getattr(key, column):
            expected[key.day.replace(day=1), getattr(key, column)] += amount
    rows = company.query(
        f"select month_start, {column}, spend from rpt_spend_by_{table} "
        f"where vendor = '{vendor}' and {column} is not null and spend != 0"
    )
    assert {(month, who): spend for month, who, spend in rows} == dict(expected)


def test_a_month_is_set_against_the_one_before_only_once_it_is_over(company):
    by_month = Counter()
    for key, amount in books(company, "yappr").cost.items():
        by_month[key.day.replace(day=1)] += amount
    first, second, current = (by_month[month] for month in sorted(by_month))
    rows = company.query(
        "select spend, change, forecast >= spend from rpt_monthly_spend "
        "where vendor = 'yappr' order by month_start"
    )
    assert rows == [(first, None, None), (second, second - first, None), (current, None, True)]


def test_a_budget_is_converted_at_the_rate_of_its_first_day(company):
    dollars, _ = company.sim.rate(company.this_month, "USD")
    rows = company.query("select scope, budget from rpt_monthly_spend where budget is not null")
    assert dict(rows) == {"overall": 900_000 * dollars, "vendor": 1}


def test_unit_costs_include_fees_and_are_unknown_with_unpriced_use(company):
    firebender = books(company, "firebender")
    spend = last_month(company, firebender.cost) + Decimal("666.60")
    tokens = last_month(company, firebender.volume, metric=TOKENS)
    rows = company.query("select month_start, vendor, unit, unit_cost from rpt_unit_costs")
    costs = {row[:3]: row[3] for row in rows}
    month = company.last_month
    assert costs[month, "firebender", "million_tokens"] == to_twelve_places(spend * 10**6 / tokens)
    # Last month's overage is unknown for want of a snapshot, and this month's for want of a price.
    assert (month, "zyphr", "message") not in costs
    assert costs.get((company.this_month, "zyphr", "message")) is None


def test_idle_seats_and_acceptance(company):
    firebender = books(company, "firebender")
    days = [day for day in firebender.active if day.replace(day=1) == company.last_month]
    people = len(set().union(*(firebender.active[day] for day in days)))
    assert company.query(
        "select idle_seats, idle_spend from rpt_seats where month_start = ?", company.last_month
    ) == [(20 - people, (20 - people) * Decimal("33.33"))]

    accepted, shown = (
        last_month(company, firebender.volume, metric=[metric], user_email=[email_address(0)])
        for metric in ("autocomplete_accepts", "autocomplete_shown")
    )
    assert company.query(
        "select autocomplete_accept_percent from rpt_coding_activity "
        "where month_start = ? and user_email = ?",
        company.last_month,
        email_address(0),
    ) == [(to_twelve_places(100 * accepted / shown),)]


def test_credit_lasts_at_the_pace_of_the_last_week(company):
    today = company.sim.today
    spent = sum(
        amount
        for key, amount in books(company, "yappr").cost.items()
        if today - 7 * DAY <= key.day < today and key.product in ("voice", "eval_run")
    )
    assert company.query("select days_left from rpt_credit_runway where vendor = 'yappr'") == [
        (to_twelve_places(Decimal("964.50") * 7 / spent),)
    ]


def test_only_the_planted_spikes_are_found(company):
    spike_day = company.sim.tenants["yappr", "default"].spike_day
    assert company.query("select vendor, usage_date from rpt_spend_spikes order by all") == [
        (vendor, spike_day) for vendor in ("firebender", "staffify", "yappr")
    ]


def test_fees_alone_can_be_published_and_a_bad_file_changes_nothing(tmp_path, sim):
    project = Project(tmp_path, sim)
    fee = "vendor,fee,currency,period,from,to\ndesk,{},USD,monthly,2026-02-01,2026-02-28"
    project.write("inputs/subscriptions.csv", fee.format(70))
    project.run("transform")
    project.write("inputs/subscriptions.csv", fee.format("7O"))
    assert "subscriptions.csv, line 2: fee '7O'" in project.run("transform", code=2)
    assert project.query("select count(*), sum(cost) from fct_cost") == [(28, 70)]
