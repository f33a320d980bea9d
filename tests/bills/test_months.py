"""Rows that last longer than a day, bills that stop or are unread, and fees that they repeat."""

import re
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal

import pytest
import time_machine

from tests.bills.files import Folder, charge
from tests.bills.test_answers import TOTALS, export
from tests.support import Project, Warnings
from usagemart.close import book
from usagemart.errors import BadSettings
from usagemart.report.page import render
from usagemart.report.published import published_file
from usagemart.simulator import Simulator

NOW = datetime(2025, 4, 11, 12, tzinfo=UTC)
SETTINGS = """
[sources.bills.listed]
files = "listed/*"
date = "Date"
amount = "Amount"
currency = "USD"
product = "Item"
"""


def daily(vendor, cost, first=date(2025, 1, 1), last=date(2025, 4, 10), **changes):
    days = (first + timedelta(n) for n in range((last - first).days + 1))
    return [charge(day, cost, vendor, **changes) for day in days]


def lasting(vendor, cost, first, end, **changes):
    return charge(date.fromisoformat(first), cost, vendor, ChargePeriodEnd=end, **changes)


def monthly(vendor, cost, months, **changes):
    return [lasting(vendor, cost, f"2025-0{m}-01", f"2025-0{m + 1}-01", **changes) for m in months]


SUPPORT, TAX, CREDIT = (
    {"ServiceName": "Support"},
    {"ChargeCategory": "Tax"},
    {"ChargeCategory": "Credit"},
)
LICENCE = {"ServiceName": "Licence", "ChargeCategory": "Purchase", "ChargeFrequency": "Recurring"}
FOCUS = {
    "support": [*daily("support", 10), *monthly("support", 500, [1, 2, 3, 4], **SUPPORT)],
    "arrears": [*daily("arrears", 10), *monthly("arrears", 500, [1, 2, 3], **SUPPORT)],
    "spiked": [
        *daily("spiked", 10),
        *monthly("spiked", 500, [1, 2, 3, 4], **SUPPORT),
        charge(date(2025, 4, 1), 90, "spiked"),
    ],
    "once": monthly("once", 1000, [4]),
    "recurring": monthly("recurring", 1000, [2, 3], **LICENCE),
    "to_date": [*monthly("to_date", 900, [3]), lasting("to_date", 500, "2025-04-01", "2025-04-11")],
    "weekly": [lasting("weekly", 70, "2025-04-01", "2025-04-08")],
    "with_tax": [*monthly("with_tax", 100, [2, 3]), *monthly("with_tax", 20, [2, 3], **TAX)],
    "licence": [lasting("licence", 3650, "2025-03-15", "2026-03-15", **LICENCE)],
    "beside": [*daily("beside", 10), lasting("beside", 365, "2025-03-20", "2026-03-20", **LICENCE)],
    "thirds": [
        lasting(
            "thirds", 100, "2024-12-01", "2025-03-01", PricingQuantity=7e11, PricingUnit="Tokens"
        )
    ],
    "euro": [lasting("euro", 365, "2025-01-01", "2026-01-01", BillingCurrency="EUR")],
    "taxed": [
        *daily("taxed", 10, date(2025, 3, 1)),
        *monthly("taxed", 62, [3], **TAX),
    ],
    "running_tax": [
        *daily("running_tax", 10, date(2025, 4, 1)),
        *monthly("running_tax", 10, [4], **TAX),
    ],
    "credited": [*daily("credited", 10), *daily("credited", -3, **CREDIT)],
    "ran_out": [*daily("ran_out", 10), *daily("ran_out", -3, last=date(2025, 3, 20), **CREDIT)],
    "used_up": [*daily("used_up", 10), *daily("used_up", -10, last=date(2025, 4, 5), **CREDIT)],
    "last_bit": [*daily("last_bit", 10), *daily("last_bit", -10, last=date(2025, 4, 2), **CREDIT)],
    "so_far": [*monthly("so_far", 900, [3]), *monthly("so_far", 300, [4])],
    "fixed": monthly("fixed", 900, [3, 4]),
    "goodwill": [*daily("goodwill", 10), charge(date(2025, 4, 2), -50, "goodwill", **CREDIT)],
    "new": daily("new", 10, date(2025, 4, 8)),
    "stopped": daily("stopped", 10, date(2024, 11, 1), date(2024, 12, 31)),
    "stalled": daily("stalled", 10, date(2025, 3, 1), date(2025, 4, 2)),
    "ended": daily("ended", 10, last=date(2025, 2, 14)),
    "sample": daily("sample", 1, date(2023, 9, 1), date(2023, 9, 30)),
    "history": daily("history", 1, date(2023, 9, 1), date(2023, 10, 31)),
    "history2": daily("history2", 1, date(2023, 9, 1), date(2023, 10, 31)),
    "plan": [*daily("plan", 10), charge(1, 1000, "plan", ServiceName="Team")],
    "other_fee": daily("other_fee", 10),
}
LISTS = {
    "list": "2025-01,1000,a\n2025-03,1000,b",
    "renamed": "2025-03,1000,March\n2025-04,800,April",
    "invoices": "2025-02-03,1000,a\n2025-03-03,1000,a\n2025-04-03,1000,a",
    "whole": "2025-02-03,1000,a\n2025-03-03,1000,a",
}
# Each export's projects, first day and last day. One of p1 runs beside them throughout.
EXPORTS = {
    "halved": [(["002"], date(2025, 1, 1), date(2025, 2, 28))],
    "resumed": [(["002"], date(2025, m, 1), date(2025, m, 31)) for m in (1, 3)],
    "wound_up": [(["002"], date(2025, 1, 1), date(2025, 2, 14))],
    "taken_over": [
        (["002"], date(2025, 1, 1), date(2025, 1, 31)),
        (["002", "003"], date(2025, 2, 1), date(2025, 3, 31)),
    ],
}


def deliver(folder, vendor, projects, first, last):
    rows = [row for name in projects for row in daily(vendor, 1, first, last, SubAccountId=name)]
    export = f"{vendor}/{'-'.join(projects)}"
    for month in {row["BillingPeriodStart"][:7] for row in rows}:
        path = f"{export}/data/BILLING_PERIOD={month}/e-00001.csv.gz"
        folder.put(path, [row for row in rows if row["BillingPeriodStart"].startswith(month)])
        manifest = f"{export}/metadata/BILLING_PERIOD={month}/e-Manifest.json"
        folder.put(manifest, {"dataFiles": [f"s3://bucket/{path}"]})


@pytest.fixture(scope="module")
def company(tmp_path_factory):
    with Simulator(days=(datetime.now(UTC).date() - date(2024, 12, 1)).days) as sim:
        project = Project(tmp_path_factory.mktemp("months"), sim)
        folder = Folder(project.root)
        for name, rows in FOCUS.items():
            folder.put(f"{name}.csv", rows, at="2025-04-11T06:00")
        for name, rows in LISTS.items():
            folder.put(f"{name}/bill.csv", f"Date,Amount,Item\n{rows}\n", at="2025-04-11T06:00")
        for name, exports in EXPORTS.items():
            for one in [(["p1"], date(2025, 1, 1), date(2025, 3, 31)), *exports]:
                deliver(folder, name, *one)
        folder.put("bad.csv", [charge(date(2025, 2, 3), "free", "euro")])
        sections = {name: SETTINGS.replace("listed", name) for name in LISTS}
        sections["whole"] += "whole_months = true\n"
        folder.configure("".join(sections.values()))
        ended = "Ended,,2025-02-14\nthirds,,2025-02-28\nwound_up,2,2025-02-14\n"
        project.write("inputs/ended.csv", f"vendor,project,to\n{ended}")
        fees = [
            "vendor,account,product,fee,currency,period,from",
            "plan,0012,platform,1000,USD,monthly,2025-03-01",
            "recurring,0012,,950,USD,monthly,2025-02-01",
            "other_fee,0012,,77,USD,monthly,2025-03-01",
        ]
        project.write("inputs/subscriptions.csv", "\n".join(fees))
        project.warnings = project.load(now=NOW, fails=True)
        yield project


def months(company, vendor, column):
    sql = f"select month(month_start), {column} from rpt_monthly_spend where vendor = ?"
    return dict(company.query(sql, vendor))


def alerts(company, kind):
    sql = "select vendor, message from fct_alerts where alert_type = ?"
    return dict(company.query(sql, kind))


def test_a_long_row_is_spread_up_to_today_and_billed_whole(company):
    assert months(company, "licence", "spend") == {3: 170, 4: 110}
    assert months(company, "licence", "is_complete") == {3: True, 4: False}
    sql = "select billed_on, billed_cost from fct_billed_cost where vendor = ? and billed_cost > 10"
    assert company.query(sql, "licence") == [(date(2025, 3, 15), 3650)]
    assert company.query(sql, "beside") == [(date(2025, 3, 20), 365)]


def test_the_days_of_a_long_row_add_up_to_the_last_digit(company):
    sql = "select count(*), sum(cost), sum(pricing_quantity) from fct_cost where vendor = 'thirds'"
    assert company.query(sql) == [(90, 100, 7 * 10**11)]


def test_each_spread_day_has_its_own_rate(company):
    sql = """
        select count(reporting_cost), max(usage_date - fx_rate_date) <= 4
        from fct_cost where vendor = 'euro'
    """
    assert company.query(sql) == [(31 + 28 + 31 + 11, True)]


@pytest.mark.parametrize(
    ("vendor", "forecast"),
    [
        ("support", 300 + 500),
        ("arrears", 300 + 500),
        ("once", 1000),
        ("recurring", 1000 + 950),
        ("to_date", 500 + 900 * 20 / 30),
        ("licence", 300),
        ("beside", 300 + 30),
        ("taxed", 300 * Decimal("1.2")),
        ("with_tax", 120),
        ("running_tax", 300 * Decimal("1.1")),
        ("credited", 30 * 7),
        ("ran_out", 300),
        ("used_up", 250),
        ("last_bit", 280),
        ("fixed", 900),
        ("goodwill", 300 - 50),
        ("new", 23 * 10),
        ("list", 1000),
        ("renamed", 800),
        ("invoices", 1000),
        ("whole", 1000),
    ],
)
def test_the_months_forecast(company, vendor, forecast):
    assert months(company, vendor, "forecast")[4] == forecast


def test_a_few_dated_rows_or_a_row_for_the_month_so_far_cannot_be_foreseen(company):
    unknown = {
        name for (name,) in company.query("select vendor from fct_forecast where cost is null")
    }
    assert unknown == {"invoices", "weekly", "so_far", "once", "renamed"}
    assert months(company, "so_far", "is_forecast_complete")[4] is False
    assert months(company, "fixed", "is_forecast_complete")[4] is True
    assert months(company, "invoices", "is_forecast_complete")[4] is False


def test_a_monthly_charge_is_no_spike_and_no_part_of_one(company):
    sql = "select vendor, usage_date, spend from rpt_spend_spikes where vendor != 'plan'"
    assert company.query(sql) == [("spiked", date(2025, 4, 1), 100)]
    assert alerts(company, "spike")["spiked"].endswith("Mostly product Compute (+USD 90.00).")


def test_a_bill_that_stops_raises_one_alert_and_leaves_its_months_open(company):
    found = alerts(company, "missing_bill")
    assert found.keys() == {"stopped", "stalled", "list", "halved", "resumed", None}
    assert "no bill after 2024-12-31" in found["stopped"]
    assert "The bills of history, history2 stopped over a year ago" in found[None]
    sql = "select distinct vendor from rpt_cost_gaps where usage_date = '2025-03-20' order by all"
    assert company.query(sql) == [("halved",), ("history",), ("history2",), ("stopped",)]


@pytest.mark.parametrize(
    ("vendor", "complete"),
    [("halved", [1, 2]), ("resumed", [1, 3]), ("wound_up", [1, 2, 3]), ("taken_over", [1, 2, 3])],
)
def test_a_month_needs_each_export_until_it_is_ended_or_taken_over(company, vendor, complete):
    found = months(company, vendor, "is_complete")
    assert [month for month in sorted(found) if found[month]] == complete


def test_an_alert_names_what_is_missing_between_or_beside_other_bills(company):
    found = alerts(company, "missing_bill")
    assert "export of 002 on 31 days from 2025-03-01 to 2025-03-31" in found["halved"]
    assert "no bill for 2025-02," in found["list"]


def test_the_report_marks_a_month_that_a_list_lacks(company):
    with published_file(company.settings().folder) as connection:
        page = render(connection, date(2025, 3, 1))
    row = page[page.index("Spend by vendor") :].split(">List</td>")[1].split("</tr>")[0]
    cells = re.findall(r">([^<>]+)</td>", row)
    assert [cell.endswith("†") for cell in cells[-4:]] == [False, False, True, False]


def test_a_vendor_that_has_ended_is_complete_and_not_forecast(company):
    assert months(company, "ended", "is_complete") == {1: True, 2: True}
    assert company.query("from fct_forecast where vendor = 'ended'") == []


def test_a_month_that_a_list_lacks_is_unknown(company):
    sql = """
        select distinct vendor, month(usage_date) from rpt_cost_gaps
        where vendor = 'list' and usage_date < '2025-04-01'
    """
    assert company.query(sql) == [("list", 2)]


def test_a_long_row_does_not_complete_a_month_whose_bill_has_failed(company):
    assert months(company, "euro", "is_complete") == {1: True, 2: False, 3: True, 4: False}


def test_a_fee_that_a_bill_repeats_draws_a_warning_and_still_counts(company):
    found = alerts(company, "fee_counted_twice")
    assert found.keys() == {"plan", "recurring"}
    assert "USD 1,000.00 in inputs/subscriptions.csv, line 2" in found["plan"]
    assert set(found.values()) <= set(company.warnings)
    assert months(company, "plan", "spend")[3] == 310 + 1000 + 1000


@pytest.mark.slow
def test_the_export_of_spread_rows_reads_back(company, tmp_path):
    other = Project(tmp_path, company.sim)
    export(company, tmp_path / "inputs/bills/export.parquet")
    other.load(now=NOW)
    assert other.query(TOTALS) == company.query(TOTALS)


@pytest.mark.slow
def test_a_month_does_not_close_while_a_bill_is_unread_or_missing(project):
    folder, march = Folder(project.root), date(2025, 3, 1)
    folder.put("a.csv", daily("a", 10, last=date(2025, 3, 31)))
    folder.put("b.csv", daily("b", 10, last=date(2025, 2, 28)))
    unread = folder.put("what.csv", "Foo,Bar\n1,2\n")

    def refusal():
        with time_machine.travel(NOW), pytest.raises(BadSettings) as error:
            book(project.settings(), march, Warnings())
        return str(error.value)

    project.load(now=NOW, fails=True)
    assert project.query("from rpt_monthly_spend where scope = 'overall' and is_complete") == []
    message = refusal()
    assert "what.csv" in message
    assert "inputs/ended.csv" in message

    unread.unlink()
    project.write("inputs/ended.csv", "vendor,to\nb,2025-02-28\n")
    project.load(now=NOW)
    late = folder.put("late.csv", daily("c", 1, march, date(2025, 3, 31)))
    assert "late.csv" in refusal()

    late.unlink()
    with time_machine.travel(NOW):
        assert book(project.settings(), march, Warnings()).gaps == []


@pytest.mark.slow
def test_a_long_row_runs_on_beside_an_api_as_the_days_pass(project):
    project.sim.add("openai")
    today = datetime.now(UTC).date()
    first = today - timedelta(200)
    row = lasting("openai", 365, str(first), str(first + timedelta(365)), **LICENCE)
    Folder(project.root).put("a.csv", [row | {"BillingAccountId": "default"}])
    sql = """
        select sum(cost), sum(billed_cost)
        from (from fct_cost union all by name from fct_billed_cost)
        where product = 'Licence'
    """
    project.load()
    assert project.query(sql) == [(201, 365)]
    project.load(now=datetime.now(UTC) + timedelta(2), only=["bills"])
    assert project.query(sql) == [(203, 365)]
