"""One load of the vendors' less usual set-ups, on a machine far from UTC, examined closely."""

from collections import Counter
from decimal import ROUND_HALF_UP, Decimal

import pytest

from tests.support import DAY, Project
from usagemart.simulator import Simulator

CONTRACT = {
    "fct_cost": "usage_date vendor account project product charge_category agent_id model "
    "user_email basis currency cost metered_value reporting_currency reporting_cost fx_rate "
    "fx_rate_date",
    "fct_volume": "usage_date vendor account project metric unit agent_id model user_email "
    "quantity",
    "fct_active_users": "period_type period_start period_end vendor account population "
    "active_users engaged_users",
    "fct_model_requests": "request_id",
    **dict.fromkeys(["fct_application_users", "fct_user_activity", "fct_balances"], "vendor"),
    **dict.fromkeys(["fct_plan_usage", "fct_call_outcomes", "fct_credit_purchases"], "vendor"),
    **dict.fromkeys(["fct_load_runs", "dim_vendor", "dim_agent"], "vendor"),
    "dim_user": "user_email",
    "dim_date": "date_day",
}


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    with Simulator(days=50) as sim:
        sim.add("staffify", projects=2, idle_rows=True)
        sim.add("staffify", "unlisted", projects=2, lists_projects=False)
        for account, contract in [("default", "newer"), ("older", "older")]:
            sim.add("yappr", account, contract=contract).charge(sim.today - DAY, "voicemail", 4321)
        sim.add("zyphr", credential="jwt").limits |= {"emails": 1, "push": -1, "mau": 50_000}
        sim.add("firebender", end_inclusive=True, requests_per_day=200)
        project = Project(tmp_path_factory.mktemp("it's a [folder]"), sim)
        project.env = {"TZ": "Pacific/Kiritimati", "USAGEMART__REPORTING_CURRENCY": "gbp"}
        project.init()
        project.run("load")
        yield project


def test_every_figure_equals_the_books(project):
    project.assert_equals_books()


def test_the_contracted_tables_and_columns_are_there(project):
    columns = project.query("select table_name, column_name from duckdb_columns()")
    wanted = {(table, name) for table, names in CONTRACT.items() for name in names.split()}
    assert wanted <= set(columns)
    assert project.query("select view_name from duckdb_views() where not internal") == []


def test_everything_is_described_and_nothing_is_a_float(project):
    columns = "select table_name, column_name from duckdb_columns() where not internal and "
    assert project.query(columns + "comment is null") == []
    assert project.query(columns + "data_type in ('DOUBLE', 'FLOAT')") == []
    grainless = "from duckdb_tables() where coalesce(comment, '') not like '%One row%'"
    assert project.query(grainless) == []


def test_cost_is_converted_at_the_rate_of_its_day(project):
    def twelve_places(number):
        return number.quantize(Decimal("1e-12"), ROUND_HALF_UP)

    rows = project.query(
        "select usage_date, currency, cost, reporting_cost, fx_rate, fx_rate_date from fct_cost "
        "where reporting_currency = 'GBP' and cost is not null"
    )
    assert {row[1] for row in rows} == {"EUR", "USD"}
    for day, currency, cost, converted, rate, rate_day in rows:
        pounds, fixed_on = project.sim.rate(day, "GBP")
        assert rate == twelve_places(pounds / project.sim.rate(day, currency)[0])
        assert (converted, rate_day) == (twelve_places(cost * rate), fixed_on)


def test_call_outcomes_equal_the_books(project):
    expected = project.sim.tenants["staffify", "default"].outcomes()
    names = list(next(iter(expected.values())))
    rows = project.query(
        f"select month_start, {', '.join(f'sum({name})' for name in names)} "
        "from fct_call_outcomes where account = 'default' group by all"
    )
    assert {month: dict(zip(names, counts, strict=True)) for month, *counts in rows} == expected


def test_active_end_users_are_the_total_and_not_the_sum_of_applications(project):
    tenant = project.sim.tenants["zyphr", "default"]
    assert project.query(
        "select period_type, period_start, period_end, active_users from fct_active_users "
        "where population = 'end_users'"
    ) == [("billing_period", *tenant.period, 41_500)]
    applications = project.query("select application_id, active_users from fct_application_users")
    assert dict(applications) == {app["app_id"]: app["mau"] for app in tenant.applications}


def test_plan_usage_has_the_limits_of_the_api(project):
    tenant = project.sim.tenants["zyphr", "default"]
    used = Counter()
    for key, quantity in tenant.books().volume.items():
        used[key.metric] += quantity if key.day >= tenant.period[0] else 0
    rows = project.query(
        "select metric, used, plan_limit, alert_level, vendor_alert_level from fct_plan_usage "
        "where metric in ('emails', 'push', 'mau') order by metric"
    )
    assert rows == [
        ("emails", used["emails"], 1, "overage", "overage"),
        ("mau", 41_500, 50_000, "warning", "warning"),
        ("push", used["push"], None, None, None),
    ]
    costs = project.query("select distinct product, cost from fct_cost where vendor = 'zyphr'")
    assert ("overage_emails", None) in costs
    assert {cost for _, cost in costs} == {None}


def test_balances_are_in_whole_currency_and_only_where_offered(project):
    tenants = project.sim.tenants
    rows = project.query(
        "select vendor, account, currency, balance from fct_balances "
        "where is_latest and account != 'unlisted' order by all"
    )
    cents = tenants["yappr", "default"].billing["balance_cents"]
    assert rows == [
        ("staffify", "default", "EUR", tenants["staffify", "default"].credits["balance"]),
        ("yappr", "default", "USD", Decimal(cents) / 100),
    ]


def test_requests_took_several_pages_and_keep_their_utc_time(project):
    assert any("cursor" in request.json for request in project.sim.server("firebender").requests)
    assert project.query("from fct_model_requests where requested_at::date != usage_date") == []
    assert project.query("from fct_model_requests where requested_at::time = '00:00'")


@pytest.mark.slow
def test_an_analyst_can_build_with_plain_dbt_and_publish_a_mart(project):
    project.write(
        "dbt_project/models/marts/rpt_by_vendor.sql",
        "select vendor, sum(cost) as cost from {{ ref('fct_cost') }} group by all",
    )
    built = project.dbt("build", "--exclude-resource-type", "unit_test")
    assert built.returncode == 0, built.stdout
    assert project.dbt("source", "freshness").returncode == 0

    requests = len(project.sim.server("ecb").requests)
    project.run("transform")
    expected = sum(project.sim.tenants["firebender", "default"].books().cost.values())
    assert project.query("select cost from rpt_by_vendor where vendor = 'firebender'") == [
        (expected,)
    ]
    assert len(project.sim.server("ecb").requests) == requests

    (project.root / "dbt_project/models/marts/rpt_by_vendor.sql").unlink()
    project.run("transform")
    assert project.query("from duckdb_tables() where table_name = 'rpt_by_vendor'") == []
