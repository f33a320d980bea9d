"""What is billed and when, and invoices against it. Today is 19 December 2026."""

from datetime import date
from decimal import Decimal

import pytest

from tests.models.accounts import TODAY, dec, noon, nov, staffify
from tests.support import Project
from usagemart.simulator import Simulator

SUBSCRIPTIONS = """vendor,account,product,type,fee,seats,currency,period,from,to
    design,,,flat,12000,,USD,yearly,2026-04-01,
    desk,,,per_seat,365,10,USD,yearly,2026-01-01,2026-08-31
    desk,,,per_seat,365,15,USD,yearly,2026-09-01,
    audit,,,flat,900,,USD,quarterly,2026-08-15,
    audit,,setup,flat,250,,USD,once,2026-11-03,2026-11-03
    plan,,,flat,100,,USD,monthly,2026-11-01,2026-11-30
    plan,,setup,flat,500,,USD,once,2026-11-10,
    seats,,,per_seat,30,4,USD,monthly,2026-11-01,2026-11-15
    seats,,,per_seat,30,6,USD,monthly,2026-11-16,2026-11-30
    pair,,one,flat,1200,,USD,yearly,2026-09-01,
    pair,,two,flat,600,,USD,yearly,2026-11-01,
    printed,,,flat,100,,USD,monthly,2026-09-15,
    noted,,,flat,300,,USD,monthly,2026-10-01,2026-11-30
    staffify,committed,,minimum,5000,,EUR,monthly,2026-11-01,
    staffify,both,,flat,1200,,EUR,yearly,2026-11-01,"""
INVOICES = """vendor,account,invoice,from,to,amount,tax,currency
    design,,D1,2026-04-01,2027-03-31,12000,2400,USD
    audit,,A1,2026-11-01,2027-03-31,1150,,USD
    plan,,P1,2026-11-01,2026-11-30,100,,USD
    plan,,P2,2026-11-10,2026-11-10,500,,USD
    seats,,E1,2026-11-01,2026-11-30,120,,USD
    seats,,E2,2026-11-16,2026-11-30,30,,USD
    pair,,Y1,2026-09-01,2027-08-31,1200,,USD
    pair,,Y2,2026-11-01,2027-10-31,600,,USD
    printed,,R1,2026-09-15,2026-10-15,100,,USD
    printed,,R2,2026-10-15,2026-11-15,100,,USD
    noted,,N1,2026-10-01,2026-10-31,300,,USD
    noted,,N2,2026-11-01,2026-11-30,340,,USD
    noted,,N3,2026-10-01,2026-11-30,-40,,USD
    staffify,exact,S1,2026-11-01,2026-11-30,3000.04,570,EUR
    staffify,exact,S2,2026-12-01,2026-12-31,1900,,EUR
    staffify,off,S3,2026-11-01,2026-11-30,3120,,EUR
    staffify,split,S4,2026-10-15,2026-11-14,2000,,EUR
    staffify,split,S5,2026-10-15,2026-11-14,1150,,EUR
    staffify,split,C1,2026-11-02,2026-11-02,-50,,EUR
    staffify,late,S6,2026-11-01,2026-11-30,1000,,EUR
    staffify,committed,S7,2026-11-01,2026-11-30,5000,,EUR
    staffify,both,S8,2026-11-01,2026-11-30,3000,,EUR
    staffify,both,S9,2026-11-01,2027-10-31,1200,,EUR
    staffify,dollars,S10,2026-11-02,2026-11-03,1,,USD
    staffify,,S11,2026-11-25,2026-11-25,700,,EUR"""


@pytest.fixture(scope="module")
def company(tmp_path_factory):
    with Simulator(days=80, today=TODAY) as sim:
        for name in ("exact", "off", "split", "committed", "both", "dollars"):
            staffify(sim, name)
        staffify(sim, "late", loaded_from=nov(21))
        yappr = sim.add("yappr", idle=True)
        for day, product, cents in [
            (nov(2), "topup", 50_000),
            (nov(3), "eval_run", 7_000),
            (nov(5), "phone_number", 1_000),
            (nov(9), "refund", -10_000),
        ]:
            yappr.charge(day, product, cents)
        project = Project(tmp_path_factory.mktemp("invoices"), sim)
        project.write("inputs/subscriptions.csv", SUBSCRIPTIONS)
        project.write("inputs/invoices.csv", INVOICES)
        project.write("inputs/budgets.csv", "vendor,currency,Oct-26,Nov-26\nnoted,USD,310,310")
        project.load(noon(TODAY))
        yield project


def billed(company, vendor):
    sql = "select billed_on, billed_cost from fct_billed_cost where vendor = ? order by all"
    return company.query(sql, vendor)


def periods(company, vendor, account="default"):
    return company.query(
        "select period_start, period_end, invoiced, computed, difference, status from rpt_invoices "
        "where vendor = ? and account is not distinct from ? order by all",
        vendor,
        account,
    )


def test_a_fee_is_billed_on_its_day_and_a_change_for_the_rest_of_its_period(company):
    assert billed(company, "design") == [(date(2026, 4, 1), 12_000)]
    assert billed(company, "desk") == [(date(2026, 1, 1), 3650), (date(2026, 9, 1), 5 * 122)]
    assert billed(company, "audit") == [(date(2026, 8, 15), 900), (nov(3), 250), (nov(15), 900)]


def test_top_ups_and_rent_are_billed_and_not_the_use_that_credit_pays_for(company):
    assert billed(company, "yappr") == [(nov(2), 500), (nov(5), 10), (nov(9), -100)]
    assert periods(company, "yappr") == [(nov(1), nov(30), 410, 410, 0, "matches")]


def test_the_focus_export_bills_a_fee_once_and_spreads_its_cost(company):
    assert company.query(
        "select ChargeCategory, sum(BilledCost), round(sum(EffectiveCost), 2) from rpt_focus "
        "where ProviderName = 'design' and month(ChargePeriodStart) = 4 group by all order by all"
    ) == [("Purchase", 12_000, 0), ("Usage", 0, Decimal("986.30"))]
    assert company.query(
        "select ConsumedUnit, sum(ConsumedQuantity) from rpt_focus "
        "where BillingAccountName = 'exact' and month(ChargePeriodStart) = 11 group by all"
    ) == [("Minutes", 30 * 50)]


def test_an_invoice_matches_differs_or_waits(company):
    assert periods(company, "staffify", "exact") == [
        (date(2026, 10, 1), date(2026, 10, 31), None, 3100, None, "no_invoice"),
        (nov(1), nov(30), Decimal("3000.04"), 3000, Decimal("0.04"), "matches"),
        (dec(1), dec(31), 1900, 1900, None, "incomplete"),
    ]
    assert (nov(1), nov(30), 3120, 3000, 120, "differs") in periods(company, "staffify", "off")
    assert (nov(1), nov(30), 1000, 1000, None, "incomplete") in periods(company, "staffify", "late")
    assert (nov(1), nov(30), 5000, 5000, 0, "matches") in periods(company, "staffify", "committed")
    assert company.query(
        "select message from fct_alerts where alert_type = 'invoice_differs' and account = 'off'"
    ) == [
        (
            "Staffify (off) invoiced EUR 3,120.00 for 2026-11-01 to 2026-11-30, "
            "which is EUR 120.00 more than the EUR 3,000.00 computed.",
        )
    ]


def test_invoices_and_credit_notes_of_one_period_add_up_and_the_days_around_it_have_none(company):
    assert periods(company, "staffify", "split")[:3] == [
        (date(2026, 10, 1), date(2026, 10, 14), None, 1400, None, "no_invoice"),
        (date(2026, 10, 15), nov(14), 3100, 3100, 0, "matches"),
        (nov(15), nov(24), None, 1000, None, "no_invoice"),
    ]


def test_a_fee_that_is_invoiced_ahead_matches_at_once_unless_more_is_to_be_billed(company):
    year = (date(2026, 4, 1), date(2027, 3, 31))
    assert periods(company, "design") == [(*year, 12_000, 12_000, 0, "matches")]
    assert periods(company, "audit")[-1][-1] == "incomplete"
    assert periods(company, "staffify", "both")[1:3] == [
        (nov(1), nov(30), 3000, 3000, 0, "matches"),
        (nov(1), date(2027, 10, 31), 1200, 1200, 0, "matches"),
    ]


@pytest.mark.parametrize("vendor", ["plan", "seats", "pair", "printed", "noted"])
def test_periods_that_overlap_count_each_charge_once(company, vendor):
    invoiced = [row[-1] for row in periods(company, vendor) if row[2] is not None]
    assert invoiced == ["matches", "matches"]


def test_each_month_of_one_budget_row_has_its_own_spend(company):
    assert company.query("select month(month_start), spent from rpt_budgets order by all") == [
        (10, 300),
        (11, 300),
    ]


def test_an_invoice_is_compared_in_its_currency_and_may_be_for_all_accounts(company):
    dollars = sum(100 * company.sim.rate(nov(day), "USD")[0] for day in (2, 3))
    assert (nov(2), nov(3), 1, dollars, 1 - dollars, "differs") in periods(
        company, "staffify", "dollars"
    )
    assert periods(company, "staffify", None) == [(nov(25), nov(25), 700, 700, 0, "matches")]


def test_renewals(company):
    assert company.query(
        "select vendor, renews_on, fee from rpt_renewals where period != 'monthly' order by all"
    ) == [
        ("audit", date(2027, 2, 15), 900),
        ("design", date(2027, 4, 1), 12_000),
        ("desk", date(2027, 1, 1), 365 * 15),
        ("pair", date(2027, 9, 1), 1200),
        ("pair", date(2027, 11, 1), 600),
        ("staffify", date(2027, 11, 1), 1200),
    ]
