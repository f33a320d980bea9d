"""Bills count in every answer."""

import shutil
from datetime import UTC, date, datetime
from decimal import Decimal

import duckdb
import pytest

from tests.bills.files import Folder, charge, days
from tests.support import Project
from usagemart.report.focus import export_focus
from usagemart.simulator import Simulator

NOW = datetime(2025, 4, 11, 12, tzinfo=UTC)
TOTALS = """
    select vendor, account, sum(cost), sum(billed_cost)
    from (from fct_cost union all by name from fct_billed_cost)
    group by all order by all
"""


def export(project, path):
    path.parent.mkdir(parents=True, exist_ok=True)
    with duckdb.connect(project.published, read_only=True) as connection:
        export_focus(connection, path, path.suffix)


@pytest.fixture(scope="module")
def company(tmp_path_factory):
    with Simulator(days=(datetime.now(UTC).date() - date(2024, 5, 1)).days) as sim:
        project = Project(tmp_path_factory.mktemp("bills"), sim)
        folder = Folder(project.root)
        folder.configure('[sources.bills]\nteam_tag = "team"')
        tagged = {"Tags": '{"team": "Data"}', "PricingQuantity": 2, "PricingUnit": "Hours"}
        march = [
            *days(1, 31, 10, **tagged),
            *days(1, 31, 1),
            charge(1, 20, ChargeCategory="Tax"),
            charge(2, 100, ChargeCategory="Purchase", EffectiveCost=0),
            charge(29, 200, Tags='{"team": "data"}'),
        ]
        folder.put("march.csv", march)
        april = [charge(date(2025, 4, day), 10, **tagged) for day in range(1, 11)]
        late = {"ChargePeriodStart": "2025-03-31T22:00Z", "ChargePeriodEnd": "2025-03-31T23:00Z"}
        folder.put("april.csv", [*april, charge(date(2025, 4, 1), 7, **late)])
        old = [charge(date(2024, 6, day), 1, "Old", BillingCurrency="EUR") for day in (1, 30)]
        folder.put("old.csv", old)
        project.write("inputs/teams.csv", "team,project\nOps,p1\n")
        project.write("inputs/budgets.csv", "month,team,amount,currency\n2025-03,DATA,500,USD\n")
        invoice = "vendor,from,to,amount,tax\nAWS,2025-03-01,2025-03-31,641,20\n"
        project.write("inputs/invoices.csv", invoice)
        project.load(now=NOW)
        yield project


def test_cost_goes_to_its_tag_or_else_its_project(company):
    sql = "select team, sum(cost) from fct_cost where vendor = 'aws' group by all order by all"
    assert company.query(sql) == [("Data", 310 + 200 + 100), ("Ops", 31 + 20 + 7)]
    assert company.query("select team, spent from rpt_budgets") == [("Data", 510)]
    sql = "select sum(amount) from rpt_chargeback where month_start = '2025-03-01'"
    assert company.query(sql) == [(568,)]
    sql = "select sum(pricing_quantity) from fct_cost where pricing_unit = 'Hours'"
    assert company.query(sql) == [(82,)]


def test_what_is_billed_has_the_team_of_its_cost(company):
    sql = (
        "select x_Team, sum(BilledCost), sum(EffectiveCost) from rpt_focus "
        "where BillingCurrency = 'USD' group by all order by all"
    )
    assert company.query(sql) == [("Data", 610, 610), ("Ops", 31 + 20 + 100 + 7, 31 + 20 + 7)]


def test_a_vendor_of_bills_joins_to_its_dimension(company):
    assert company.query("from fct_cost anti join dim_vendor using (vendor)") == []


def test_an_invoice_is_held_against_its_billing_period_before_tax(company):
    sql = "select computed, status from rpt_invoices where invoiced is not null"
    assert company.query(sql) == [(341 + 100 + 200, "matches")]


def test_only_the_months_of_an_accounts_bills_are_needed(company):
    sql = """
        select month_start::varchar, is_complete from rpt_monthly_spend
        where scope = 'overall' order by all
    """
    assert company.query(sql) == [("2024-06-01", True), ("2025-03-01", True), ("2025-04-01", False)]
    assert company.query("select count(reporting_cost) from fct_cost where vendor = 'old'") == [
        (2,)
    ]


def test_bills_are_forecast_and_can_spike(company):
    sql = "select distinct vendor, team, spend from fct_forecast"
    assert company.query(f"{sql} where isodow(usage_date) = 3") == [("aws", "Data", 10)]
    assert company.query("select usage_date from rpt_spend_spikes") == [(date(2025, 3, 29),)]


def test_the_export_keeps_both_totals_and_reads_back(company, tmp_path):
    other = Project(tmp_path, company.sim)
    export(company, tmp_path / "inputs/bills/export.parquet")
    other.load(now=NOW)
    assert other.query(TOTALS) == [("aws", "0012", 668, 768), ("old", "0012", 2, 2)]
    assert other.query("from rpt_monthly_spend where is_complete") == []


@pytest.mark.slow
def test_an_api_and_its_own_export_count_once(project):
    for vendor in ("yappr", "twilio", "openai", "firebender"):
        project.sim.add(vendor)
    fee = "vendor,fee,currency,period,from\nacme,30,USD,monthly,2025-01-01\n"
    project.write("inputs/subscriptions.csv", fee)
    project.load()
    totals = project.query(TOTALS)
    export(project, project.root / "inputs/bills/export.csv")
    project.load(only=["bills"])
    assert project.query(TOTALS) == totals

    shutil.rmtree(project.root / "data")
    project.sim.tenants.clear()
    project.load(only=["bills"])
    assert project.query(TOTALS) == totals


@pytest.mark.slow
def test_the_commands_need_no_key(project):
    project.run("load", code=2)
    folder = Folder(project.root)
    folder.put("a.csv", days(1, 31, "0.25"))
    folder.put("b.csv", [charge(1, "free", "Other")])
    output = project.run("load", code=1)
    assert "31  2025-03-01  2025-03-31  USD 7.75" in output
    assert "b.csv, line 2" in output
    assert project.query("select sum(cost) from fct_cost") == [(Decimal("7.75"),)]
    assert "1 bill(s)" in project.run("status")
    project.run("report", "--month", "2025-03")
    assert "7.75" in (project.root / "data" / "report.html").read_text()

    shutil.rmtree(folder.bills)
    assert "forget bills" in project.run("load", "--vendor", "bills", code=1)
    project.run("forget", "bills")
    project.run("transform")
    assert project.query("from fct_cost") == []
