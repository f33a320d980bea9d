"""Numbers and dates that can mean two things."""

from datetime import date
from decimal import Decimal

import pytest

from usagemart.errors import BadSettings
from usagemart.settings import read_settings


def fees(*rows, delimiter=","):
    lines = [["vendor", "fee", "seats", "currency", "period", "from"]]
    lines += [[f"v{n}", f'"{r[0]}"', *r[1:], "monthly", "2026-01-01"] for n, r in enumerate(rows)]
    return "\n".join(map(delimiter.join, lines))


@pytest.mark.parametrize(
    ("row", "delimiter", "fee"),
    [
        (("$8.333", "3", "USD"), ",", "8.333"),
        (("$8.333", "3", "USD"), ";", "8.333"),
        (("$1,200", "3", "USD"), ",", "1200"),
        (("12,000", "", "USD"), ",", "12000"),
        (("8,333", "", "GBP"), ",", "8333"),
        (("8.000 €", "", ""), ";", "8000"),
        (("8.333333333333334", "3", "USD"), ",", "8.333333333333"),
    ],
)
def test_the_currency_and_the_kind_of_amount_are_evidence(read, row, delimiter, fee):
    [record] = read(subscriptions=fees(row, delimiter=delimiter))["subscriptions"]
    assert record["fee"] == Decimal(fee)


@pytest.mark.parametrize(
    "content",
    [
        fees(("$8.333", "", "USD")),
        fees(("8.500", "", "USD")),
        fees(("€8.333", "", "")),
        fees(("€8.330", "3", "")),
        fees(("8,333", "", "USD"), delimiter=";"),
        fees(("$8.333", "3", "USD"), ("1,50", "", "EUR")),
    ],
)
def test_three_decimals_are_never_guessed_to_be_thousands(refusal, content):
    assert "is ambiguous" in (message := refusal(subscriptions=content))
    assert "or set decimal_mark" in message


@pytest.mark.parametrize(("mark", "fee"), [(".", "8.333"), (",", "8333")])
def test_the_setting_settles_a_number(read, mark, fee):
    [record] = read(mark, subscriptions=fees(("8.333", "3", "EUR")))["subscriptions"]
    assert record["fee"] == Decimal(fee)


@pytest.mark.parametrize(
    ("order", "span", "first"),
    [
        ("dmy", "03/04/26,", date(2026, 4, 3)),
        ("mdy", "03/04/26,", date(2026, 3, 4)),
        ("ymd", "26/04/25,", date(2026, 4, 25)),
        ("mdy", "03/04/26,31/12/26", date(2026, 4, 3)),
        (None, "03/04/2026,02/05/2026", date(2026, 4, 3)),
    ],
)
def test_the_file_settles_a_date_or_else_the_setting(read, order, span, first):
    [record] = read(date_order=order, teams=f"team,agent,from,to\nA,a,{span}")["teams"]
    assert record["first_day"] == first


def test_a_short_year_that_may_come_first_is_refused(refusal):
    assert "2015-01-26 or 2026-01-15" in refusal(teams="team,agent,from\nA,a,26/01/15")


@pytest.mark.parametrize("form", ["{}/1/2026", "1/{}/2026", "{:02}/01/26", "{:02}/26", "2026{:02}"])
@pytest.mark.parametrize("is_wide", [False, True])
def test_twelve_months_in_rows_or_in_columns(read, form, is_wide):
    months, amounts = [form.format(n) for n in range(1, 13)], [f'"{n},000"' for n in range(1, 13)]
    if is_wide:
        lines = [["vendor,currency", *months, "FY26"], ["yappr,USD", *amounts, "78000"]]
        lines.append(["Total,USD", *amounts, "78000"])
    else:
        lines = [["month,amount,currency"], *zip(months, amounts, ["USD"] * 12, strict=True)]
        lines.append(['Total,"78,000",USD'])
    budgets = read(budgets="\n".join(map(",".join, lines)))["budgets"]
    assert [(b["month_start"], b["amount"]) for b in budgets] == [
        (date(2026, n, 1), n * 1000) for n in range(1, 13)
    ]
    assert read.warnings == []


def test_a_month_with_no_amount_has_no_budget_and_an_unread_one_is_named(read):
    [budget] = read(budgets="currency,Jan-26,Feb-26,Mrz-26\nUSD,,5,6")["budgets"]
    assert (budget["month_start"], budget["amount"]) == (date(2026, 2, 1), 5)
    assert "'Mrz-26' is not read" in read.warnings[0]


def test_an_unquoted_thousand_cannot_hide_in_an_unused_column(refusal):
    assert "Put quotes" in refusal(budgets="month,currency,amount,owner\n2026-01,USD,8,000,")


def test_the_settings_are_checked(tmp_path):
    given = {"USAGEMART__DATE_ORDER": "DMY", "USAGEMART__DECIMAL_MARK": "comma"}
    settings = read_settings(tmp_path, given)
    assert (settings.date_order, settings.decimal_mark) == ("dmy", ",")
    with pytest.raises(BadSettings, match="DATE_ORDER must be one of 'dmy'"):
        read_settings(tmp_path, {"USAGEMART__DATE_ORDER": "us"})
