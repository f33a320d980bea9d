"""Invoices, allocations, one-time fees, and the names that tie the files together."""

from datetime import date
from decimal import Decimal

import pytest

INVOICES = "vendor,invoice,from,to,amount,tax,currency\n"
NOVEMBER = "2026-11-01,2026-11-30"
RULES = "vendor,method,team,percent,from,to\n"
FEES = "vendor,type,fee,currency,period,from,to\n"


@pytest.mark.parametrize(
    "amount",
    [
        "-100",
        "(100.00)",
        "100.00-",
        "($100.00)",
        "$ (100.00)",
        "-$100",
        "$-100",
        "\u2212100",
        "100 CR",
    ],
)
def test_a_credit_note_is_negative(read, amount):
    [note] = read(invoices=f"{INVOICES}twilio,C1,{NOVEMBER},{amount},(19),USD")["invoices"]
    assert (note["amount"], note["tax"], note["currency"]) == (-100, -19, "USD")


def test_what_an_invoice_leaves_empty_is_null(read):
    rows = f"Twilio Inc.,,{NOVEMBER},5,,\ntwilio,,{NOVEMBER},5,€1,\nacme,,{NOVEMBER},5,,"
    bare, signed, _ = read(invoices=INVOICES + rows)["invoices"]
    assert [bare[name] for name in ("account", "invoice", "tax", "currency")] == [None] * 4
    assert (bare["vendor"], signed["currency"]) == ("twilio", "EUR")
    [warning] = read.warnings
    assert "invoices.csv, line 4: unknown vendor 'acme'" in warning


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (f"twilio,a1,{NOVEMBER},5,,\nTwilio Inc,A1,{NOVEMBER},6,,", "line 3: line 2 has the same"),
        ("twilio,,2026-11-30,2026-11-01,5,,", "is before from"),
        ("twilio,,2026-11-01,,5,,", "to is empty"),
        (f"twilio,,{NOVEMBER},-(5),,", "is not a number"),
        (f"twilio,,{NOVEMBER},€5,£1,", "disagrees"),
    ],
)
def test_bad_invoices(refusal, rows, cause):
    assert cause in refusal(invoices=INVOICES + rows)


def fixed(*percents, vendor="twilio"):
    return "".join(f'{vendor},fixed,T{n},"{percent}",,\n' for n, percent in enumerate(percents))


@pytest.mark.parametrize(
    ("rows", "percents"),
    [
        (fixed("33.333", "25%", "12,5 %"), ["33.333", "25", "12.5"]),
        (fixed("0.25", "0.75"), ["25", "75"]),
        (fixed("0.25", "75%"), ["25", "75"]),
        (fixed("0.5", "99.5%"), ["0.5", "99.5"]),
        (fixed("0.25", "60"), ["0.25", "60"]),
        (fixed("0.4", "0.6") + fixed("1", vendor="yappr"), ["40", "60", "100"]),
        (fixed("0.5", "0.5") + fixed("60", vendor="yappr"), ["50", "50", "60"]),
        (",by_cost,,30,,\n,By Users,,,,", ["30", None]),
        (",fixed,A,100,,2026-01-31\n,fixed,B,100,2026-02-01,", ["100", "100"]),
    ],
)
def test_percentages(read, rows, percents):
    records = read(allocations=RULES + rows)["allocations"]
    assert [record["percent"] for record in records] == [p and Decimal(p) for p in percents]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (fixed("0.25"), "Write 25% or 0.25%"),
        (fixed("1"), "Write 100% or 1%"),
        (fixed("60", "40.01"), "line 3: lines 2, 3 add up to 100.01%"),
        (fixed("101"), "from 0 to 100"),
        (fixed("-5%"), "is negative"),
        (fixed(""), "percent is empty"),
        (",fixed,,50,,", "team is empty"),
        (",by_cost,A,,,", "leave team empty"),
        (",by_cost,,,,\n,by_users,,,2026-01-01,", "line 2 takes the rest too"),
        (",fixed,A,100,,2026-02-01\n,fixed,B,100,2026-02-01,", "add up to 200%"),
    ],
)
def test_bad_rules(refusal, rows, cause):
    assert cause in refusal(allocations=RULES + rows)


def test_a_team_has_one_spelling_and_may_be_known_from_allocations_alone(read):
    inputs = read(
        teams="team,agent\nPlatform,a1",
        allocations=f"{RULES},fixed,PLATFORM,10,,\n,fixed,Office,10,,\n,fixed,Platfrom,10,,",
        budgets="month,team,amount,currency,against\n2026-01,office,5,USD,Chargeback",
    )
    assert [row["team"] for row in inputs["allocations"]] == ["Platform", "Office", "Platfrom"]
    assert [(b["team"], b["against"]) for b in inputs["budgets"]] == [("Office", "chargeback")]
    [warning] = read.warnings
    assert "line 4: 'Platfrom' counts as a team of its own. Did you mean Platform?" in warning


def test_only_a_team_has_a_chargeback(refusal):
    assert "only a team" in refusal(
        budgets="month,amount,currency,against\n2026-01,5,USD,chargeback"
    )


def test_one_time_fees_stand_beside_a_plan_and_each_other(read):
    rows = [f"x,,5,USD,{period},2026-01-15," for period in ("Per quarter", "One-time", "one off")]
    fees = read(subscriptions=FEES + "\n".join(rows))["subscriptions"]
    assert [(fee["product"], fee["period"], fee["last_day"]) for fee in fees] == [
        ("plan", "quarterly", None),
        *[("one_time", "once", date(2026, 1, 15))] * 2,
    ]


def test_a_one_time_minimum_needs_an_end(refusal):
    assert "to is empty" in refusal(subscriptions=f"{FEES}x,minimum,5,USD,once,2026-01-15,")


def test_vendors_that_are_plainly_the_same_are_one(read):
    names = ["Twilio, Inc.", "Open AI L.L.C.", "Anthropic PBC", "Figma", "Figma GmbH", "Twillio"]
    rows = [f'"{name}",,5,USD,once,2026-01-15,' for name in names]
    fees = read(subscriptions=FEES + "\n".join(rows))["subscriptions"]
    vendors = ["twilio", "openai", "anthropic", "figma", "figma", "twillio"]
    assert [fee["vendor"] for fee in fees] == vendors
    [warning] = read.warnings
    assert "line 7: 'twillio' counts as a vendor of its own. Did you mean twilio?" in warning
