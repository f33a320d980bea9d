"""The vendors' own files, read with no settings. Each expected figure follows from the rows."""

import json
from collections import defaultdict
from contextlib import closing
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from tests.bills.files import as_csv, charge
from usagemart.sources.bills.formats import recognise
from usagemart.sources.bills.reading.reader import NoBill, Reader
from usagemart.sources.bills.records import BadBill
from usagemart.sources.bills.sections import Rules


class Read:
    """One file's stored rows."""

    def __init__(self, content, rows):
        self.format, self.total, self.warning = content.format, content.total, content.warning
        self.accounts, self.rows = content.accounts, rows

    def by(self, *keys, of="effective_cost"):
        sums = defaultdict(Decimal)
        for row in self.rows:
            key = tuple(str(row[k]) if isinstance(row[k], date) else row[k] for k in keys)
            sums[key if len(keys) > 1 else key[0]] += row[of] or 0
        return {key: float(value) for key, value in sums.items()}


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    folder = tmp_path_factory.mktemp("formats")

    def read(content, name="bill.csv", section=None, **general):
        path, kept = folder / name, {}
        if isinstance(content, pa.Table):
            pq.write_table(content, path)
        else:
            path.write_text(as_csv(content) if isinstance(content, list) else content, "utf-8")
        rules = Rules({"own": {"files": "*", **section}} if section else {}, **general)
        with closing(Reader(rules, [], kept.__setitem__, folder, 300)) as reader:
            content = reader.read(path, name, datetime.fromisoformat("2025-05-01"), False)
        [rows] = [rows for table, rows in kept.items() if table != "file_days"]
        return Read(content, rows.to_pylist())

    return read


def line(kind, unblended, **others):
    return {
        "bill/PayerAccountId": "012345678901",
        "bill/BillingPeriodStartDate": "2025-03-01T00:00:00Z",
        "bill/BillingPeriodEndDate": "2025-04-01T00:00:00Z",
        "lineItem/UsageAccountId": "111111111111",
        "lineItem/LineItemType": kind,
        "lineItem/UsageStartDate": "2025-03-01T00:00:00Z",
        "lineItem/UsageEndDate": "2025-03-02T00:00:00Z",
        "lineItem/ProductCode": "AmazonEC2",
        "lineItem/UsageAmount": 2,
        "lineItem/CurrencyCode": "USD",
        "lineItem/UnblendedCost": unblended,
    } | {name.replace("_", "/"): value for name, value in others.items()}


COMMITTED = [
    line("Usage", 10),
    line("SavingsPlanCoveredUsage", 100, savingsPlan_SavingsPlanEffectiveCost=60),
    line("SavingsPlanNegation", -100),
    line("SavingsPlanUpfrontFee", 1000),
    line(
        "SavingsPlanRecurringFee",
        40,
        savingsPlan_TotalCommitmentToDate=80,
        savingsPlan_UsedCommitment=60,
    ),
    line("DiscountedUsage", 0, reservation_EffectiveCost=7),
    line(
        "RIFee",
        9,
        reservation_UnusedAmortizedUpfrontFeeForBillingPeriod=1,
        reservation_UnusedRecurringFee=2,
    ),
    line("Fee", 500, reservation_ReservationARN="arn:aws:ec2:ri"),
    line("Fee", 12),
    line("Tax", 5),
    line("Credit", -4),
    line("Refund", -1),
]
SNAKE = {
    "reservation/ReservationARN": "reservation_reservation_a_r_n",
    "bill/PayerAccountId": "bill_payer_account_id",
}


def snake(heading):
    spelt = "".join(f"_{c.lower()}" if c.isupper() else c for c in heading.replace("/", ""))
    return SNAKE.get(heading, spelt)


def as_parquet(rows):
    headings = dict.fromkeys(key for row in rows for key in row)
    columns = {snake(heading): [row.get(heading) for row in rows] for heading in headings}
    for name, values in columns.items():
        if name.endswith(("start_date", "end_date")):
            columns[name] = [datetime.fromisoformat(value) for value in values]
        elif any(isinstance(value, int) for value in values):
            columns[name] = pa.array(values, pa.float64())
    return pa.table(columns)


@pytest.mark.parametrize("spelling", ["legacy", "2.0", "parquet"])
def test_cur_is_amortized_and_billed_as_unblended(read, spelling):
    if spelling == "parquet":
        bill = read(as_parquet(COMMITTED), "bill.parquet")
    else:
        spelt = snake if spelling == "2.0" else str
        bill = read([{spelt(key): value for key, value in row.items()} for row in COMMITTED])
    assert (bill.accounts, bill.total) == ("aws/012345678901", "USD 112 (billed 1571)")
    assert bill.by("charge_category", "charge_frequency") == {
        ("Usage", None): 10 + 60 + 7,
        ("Purchase", "Recurring"): 20 + 3,
        ("Purchase", "One-Time"): 12,
        ("Tax", None): 5,
        ("Credit", None): -4,
        ("Refund", None): -1,
    }
    assert bill.by("billing_period", of="quantity") == {"2025-03-01": 6}


@pytest.mark.parametrize(
    "rows",
    [
        [line("Usage", 100), line("EdpDiscount", -10)],
        [line("Usage", 100, lineItem_NetUnblendedCost=90)],
        [line("Usage", 100, lineItem_NetUnblendedCost=""), line("BundledDiscount", -10)],
        *(
            [
                line("Usage", 100, lineItem_NetUnblendedCost=90),
                line("EdpDiscount", -10, lineItem_NetUnblendedCost=net),
            ]
            for net in ("", 0, -10)
        ),
    ],
)
def test_cur_takes_a_discount_off_once(read, rows):
    assert read(rows).total == "USD 90"


def test_cur_discounts_a_plans_used_and_unused_parts(read):
    rows = [
        line(
            "SavingsPlanCoveredUsage",
            100,
            lineItem_NetUnblendedCost=90,
            savingsPlan_SavingsPlanEffectiveCost=60,
            savingsPlan_NetSavingsPlanEffectiveCost=54,
        ),
        line("SavingsPlanNegation", -100, lineItem_NetUnblendedCost=-90),
        line(
            "SavingsPlanRecurringFee",
            80,
            lineItem_NetUnblendedCost=72,
            savingsPlan_TotalCommitmentToDate=80,
            savingsPlan_UsedCommitment=60,
        ),
    ]
    assert read(rows).total == "USD 72"


def test_cur_without_the_columns_of_plans_has_them_as_billed(read):
    rows = [line("SavingsPlanCoveredUsage", 9), line("SavingsPlanNegation", -9)]
    assert read([*rows, line("SavingsPlanRecurringFee", 6)]).total == "USD 6"


def test_cur_has_tags_in_columns_or_in_a_map(read):
    columns = [
        line("Usage", 1) | {"resourceTags/user:CostTeam": "a", "resourceTags/user:costteam": ""},
        line("Usage", 2) | {"resourceTags/user:costteam": "b"},
    ]
    assert read(columns, team_tag="CostTeam").by("team") == {"a": 1, "b": 2}
    table = as_parquet([line("Usage", 1)])
    legacy = table.append_column("resource_tags_user_cost_team", [["a"]])
    assert read(legacy, "bill.parquet", team_tag="CostTeam").by("team") == {"a": 1}
    tags = pa.array([[("user_team", "a")]], pa.map_(pa.string(), pa.string()))
    mapped = table.append_column("resource_tags", tags)
    assert read(mapped, "bill.parquet", team_tag="team").by("team") == {"a": 1}


EXPLORER = """\
"Service","S3($)","Tax($)","Total costs($)"
"Service total","30.5","3","33.5"
"{}","10.5","3","13.5"
"{}","20","","20"
"{}","","","0"
"""
DAILY = EXPLORER.format("2025-03-01", "2025-03-02", "2025-03-03")


def test_cost_explorer_by_day(read):
    bill = read(DAILY)
    assert (bill.accounts, bill.total, bill.warning) == ("aws", "USD 33.5", None)
    assert bill.by("day", "last_day", "service_name", "charge_category") == {
        ("2025-03-01", None, "S3", None): 10.5,
        ("2025-03-01", None, "Tax", "Tax"): 3,
        ("2025-03-02", None, "S3", None): 20,
        ("2025-03-03", None, "S3", None): 0,
    }


def test_cost_explorer_by_month(read):
    bill = read(EXPLORER.format("2025-01-15", "2025-02-01", "2025-03-01"))
    assert bill.by("day", "last_day") == {
        ("2025-01-15", "2025-01-31"): 13.5,
        ("2025-02-01", "2025-02-28"): 20,
        ("2025-03-01", "2025-03-31"): 0,
    }
    alone = read("Service,S3($),Total cost ($)\n2025-02-01,4,4\n")
    assert alone.by("last_day") == {"2025-02-28": 4}
    assert "whole month" in alone.warning
    days = read("Service,S3($),Total cost ($)\n2025-01-31,1,1\n2025-02-01,4,4\n")
    assert days.by("last_day") == {None: 5}


@pytest.mark.parametrize(
    ("grouping", "label", "total", "services"),
    [
        ("サービス", "サービス の合計", "合計コスト", {"A": 1, "B": 2}),
        ("Dienst", "Dienst gesamt", "Gesamtkosten", {None: 3}),
        ("Region", "Region total", "Total costs", {None: 3}),
    ],
)
def test_cost_explorer_in_any_language_and_grouping(read, grouping, label, total, services):
    bill = read(f"{grouping},A($),B($),{total}($)\n{label},1,2,3\n2025-03-04,1,2,3\n")
    assert (bill.total, bill.by("service_name")) == ("USD 3", services)


def test_cost_explorer_by_account(read):
    bill = read(
        "Linked Account ID,012345678901,111111111111,\n"
        "Linked account name,prod ($),dev ($),Total costs ($)\n"
        "Linked account total,1,2,3\n2025-03-04,1,2,3\n"
    )
    by_account = bill.by("sub_account_id", "sub_account_name")
    assert by_account == {("012345678901", "prod"): 1, ("111111111111", "dev"): 2}


def test_cost_explorer_by_the_teams_tag(read):
    content = "team,a($),No tag key: team($),Total costs($)\nteam total,1,2,3\n2025-03-04,1,2,3\n"
    assert read(content, team_tag="Team").by("team") == {"a": 1, None: 2}


def test_cost_explorers_forecast_is_no_cost(read):
    rows = "Accrued total,3\n2025-03-02,1\n2025-03-03,2\n2025-03-04,5\nForecast total,5\n"
    assert read(",Total costs($)\n" + rows).by("day") == {"2025-03-02": 1, "2025-03-03": 2}


def azure(cost, **changes):
    return {
        "BillingAccountId": "861",
        "BillingProfileId": "861",
        "BillingPeriodStartDate": "03/01/2025",
        "BillingPeriodEndDate": "03/31/2025",
        "SubscriptionId": "AB-1",
        "Date": "03/04/2025",
        "MeterCategory": "Storage",
        "Cost": cost,
        "BillingCurrency": "EUR",
        "ChargeType": "Usage",
        "PricingModel": "OnDemand",
        "Tags": '"team": "a"',
    } | changes


def test_azure_is_month_first_and_spelt_as_its_focus(read):
    bill = read([azure(5), azure(3, ChargeType="Purchase")], date_order="dmy", team_tag="team")
    assert (bill.accounts, bill.total) == ("microsoft/861", "EUR 8")
    keys = ("day", "billing_period", "billing_period_end", "sub_account_id", "team")
    assert bill.by(*keys) == {
        ("2025-03-04", "2025-03-01", "2025-04-01 00:00:00", "/subscriptions/AB-1", "a"): 8
    }


def test_azure_amortized_use_was_billed_as_the_purchase(read):
    covered = azure(4, PricingModel="Reservation")
    unused = azure(1, ChargeType="UnusedSavingsPlan", PricingModel="SavingsPlan")
    assert read([azure(5), covered, unused]).total == "EUR 10 (billed 5)"


def test_azure_under_a_customer_agreement_and_pay_as_you_go(read):
    agreement = read(
        "billingAccountId,billingProfileId,billingPeriodStartDate,date,meterCategory,"
        "billingCurrency,costInBillingCurrency,costInUsd\nX:Y,P,,03/04/2025,Storage,EUR,9,10\n"
    )
    assert (agreement.accounts, agreement.total) == ("microsoft/x:y/billingprofiles/p", "EUR 9")
    oldest = read(
        "Abonnement-GUID (SubscriptionGuid),UsageDateTime,Kosten (PreTaxCost),Currency\n"
        "s,2025-03-04,2,CAD\n"
    )
    assert oldest.by("sub_account_id") == {"/subscriptions/s": 2}
    assert (oldest.accounts, oldest.total) == ("microsoft", "CAD 2")


@pytest.mark.parametrize(
    ("vendor", "changes", "total"),
    [
        ("Microsoft", {}, "USD 300"),
        ("Microsoft", {"CommitmentDiscountId": ""}, "USD 600 (billed 300)"),
        ("Acme", {}, "USD 600 (billed 300)"),
    ],
)
def test_azures_savings_plan_costs_once(read, vendor, changes, total):
    plan = {"CommitmentDiscountId": "/savingsPlanOrders/1"}
    purchase = charge(1, 300, vendor, ChargeCategory="Purchase", **plan) | changes
    assert read([purchase, charge(2, 300, vendor, BilledCost=0, **plan)]).total == total


REPORT = """\
Date,Service description,Usage amount,Usage unit,List cost ($),Unrounded subtotal ($),Subtotal ($),%
2025-03-01,Gemini API,"250,000",count,6.00,5.004000,5.00,New
2025-03-02,Gemini API,"1,000",count,1.00,1.004000,1.00,New
,,,,Subtotal,6.008000,6.01
,,,,Tax,1.200000,1.20
,,,,Filtered total,7.208000,7.21
"""


def test_googles_report_has_subtotals_and_tax(read):
    bill = read(REPORT)
    assert (bill.accounts, bill.total) == ("google cloud", "USD 7.208")
    assert "$ for every dollar" in bill.warning
    assert bill.by("charge_category", "day", "last_day") == {
        (None, "2025-03-01", None): 5.004,
        (None, "2025-03-02", None): 1.004,
        ("Tax", "2025-03-01", "2025-03-02"): 1.2,
    }
    assert bill.by("unit", of="quantity")["count"] == 251_000
    monthly = read(
        "Month,Project ID,Project number,Subtotal (£)\n2025-02,p,1,3.00\n2025-03,p,1,4.00\n"
    )
    assert (monthly.total, monthly.warning) == ("GBP 7", None)
    assert monthly.by("last_day") == {"2025-02-28": 3, "2025-03-31": 4}


@pytest.mark.parametrize(
    ("sign", "section", "code"),
    [
        ("€", None, "EUR"),
        ("R$", None, "BRL"),
        ("¥", None, "JPY"),
        ("$", {"currency": "AUD"}, "AUD"),
    ],
)
def test_googles_currency_is_in_its_headings(read, sign, section, code):
    bill = read(REPORT.replace("$", sign), section=section)
    assert (bill.total, bill.warning) == (f"{code} 7.208", None)


COST_TABLE = """\
Invoice number,1,
Invoice date,2025-03-31,
Billing account ID,0A-0B,
Currency,AUD,
Total amount due,"$1,100.00",
Project ID,Service description,Credit type,Cost type,Usage start date,Usage end date,\
Unrounded Cost ($),Cost ($)
p,Compute Engine,,Usage,2025-02-28,2025-03-31,1200.004000,"1,200.00"
p,Compute Engine,PROMOTION,Usage,2025-03-01,2025-03-31,-200.000000,-200.00
p,,,Tax,,,100.000000,100.00
,,,Rounding error,,,-0.004000,-0.00
,,,Total,,,1100.000000,"1,100.00"
"""


def test_googles_cost_table_gives_its_invoice(read):
    bill = read(COST_TABLE)
    assert (bill.accounts, bill.total, bill.warning) == ("google cloud/0a-0b", "AUD 1100", None)
    assert bill.by("charge_category", "day", "last_day", "billing_period") == {
        (None, "2025-02-28", "2025-03-31", "2025-03-01"): 1200.004,
        ("Credit", "2025-03-01", "2025-03-31", "2025-03-01"): -200,
        ("Tax", "2025-03-01", "2025-03-31", "2025-03-01"): 100,
        ("Adjustment", "2025-03-01", "2025-03-31", "2025-03-01"): -0.004,
    }


def test_a_filtered_cost_table_is_read_with_a_warning(read):
    bill = read(COST_TABLE.replace('due,"$1,100.00"', 'due,"$3,000.00"'))
    assert bill.total == "AUD 1100" and "only a part of the invoice" in bill.warning


def exported(cost, *credits, kind="regular"):
    return {
        "billing_account_id": "0A-0B",
        "service": {"id": "1", "description": "Compute Engine"},
        "usage_start_time": "2025-04-01 03:00:00 UTC",
        "usage_end_time": "2025-04-01 04:00:00 UTC",
        "project": {"id": "p", "labels": [{"key": "team", "value": "b"}]},
        "labels": [{"key": "team", "value": "a"}] * bool(credits),
        "cost": cost,
        "currency": "EUR",
        "usage": {"amount_in_pricing_units": 1.5, "pricing_unit": "hour"},
        "credits": [{"name": "c", "amount": amount} for amount in credits],
        "invoice": {"month": "202503"},
        "cost_type": kind,
    }


EXPORTED = [exported(10.1, -0.1, -2e-06), exported(0.2), exported(-0.01, kind="rounding_error")]


def flattened(row):
    own = {key: value for key, value in row.items() if not isinstance(value, dict)}
    own |= {f"{key}.{k}": v for key in row.keys() - own.keys() for k, v in row[key].items()}
    return {k: json.dumps(v) if isinstance(v, list) else v for k, v in own.items()}


@pytest.mark.parametrize("name", ["bill.json", "bill.parquet", "bill.csv", "wrapped.csv"])
def test_googles_export_is_cost_plus_credits(read, name):
    content = {
        "bill.json": "\n".join(map(json.dumps, EXPORTED)),
        "bill.parquet": pa.Table.from_pylist(EXPORTED),
        "bill.csv": list(map(flattened, EXPORTED)),
        "wrapped.csv": [
            {k: json.dumps({k: v}) if isinstance(v, dict | list) else v for k, v in row.items()}
            for row in EXPORTED
        ],
    }[name]
    bill = read(content, name, team_tag="team")
    assert (bill.accounts, bill.total) == ("google cloud/0a-0b", "EUR 10.189998")
    assert bill.by("team", "charge_category") == {
        ("a", "regular"): 9.999998,
        ("b", "regular"): 0.2,
        ("b", "adjustment"): -0.01,
    }
    keys = ("day", "billing_period", "sub_account_id", "service_name", "unit")
    assert bill.by(*keys, of="quantity") == {
        ("2025-04-01", "2025-03-01", "p", "Compute Engine", "hour"): 4.5
    }


ORACLE = (
    "lineItem/referenceNo,lineItem/tenantId,lineItem/intervalUsageStart,lineItem/intervalUsageEnd,"
    "cost/subscriptionId,cost/myCost,cost/myCostOverage,cost/currencyCode,lineItem/isCorrection,"
    "tags/Ops.Team\n"
)


def test_oracles_cost_report(read):
    hour = "t,2025-03-01T10:00Z,2025-03-01T11:00Z,20"
    rows = f"a,{hour},2.5E0,1,USD,false,x\nb,{hour},-1,,USD,true,\nc,{hour},,,,false,\n"
    bill = read(ORACLE + rows, team_tag="team")
    assert (bill.accounts, bill.total) == ("oracle/20", "USD 1.5")
    assert bill.by("team", "charge_category") == {("x", "Usage"): 2.5, (None, "Adjustment"): -1}


OPENAI = """\
start_time,end_time,start_time_iso,end_time_iso,amount_value,amount_currency,line_item,user_email
1740787200,1740873600,2025-03-01T00:00:00,2025-03-02T00:00:00,1.2500,usd,"gpt-5, input",a@b.example
1740787200,1740873600,2025-03-01T00:00:00,2025-03-02T00:00:00,0E-6176,usd,web search,
1740873600,1740960000,2025-03-02T00:00:00+00:00,2025-03-03T00:00:00+00:00,,,,
4070908800,4070995200,2099-01-01T00:00:00+00:00,2099-01-02T00:00:00+00:00,,,,
"""
ANTHROPIC = """\
usage_date_utc,model,workspace,token_type,cost_usd,list_price_usd,cost_type
2025-03-01,--,Default,--,0.07,,web_search
2025-03-01,Claude Haiku 4.5,Default,output,0.09,0.10,token
"""
OPENROUTER = (
    "generation_id,created_at,cost_total,cost_cache,byok_usage_inference,generation_time_ms\n"
)


def test_the_ai_consoles(read):
    openai = read(OPENAI)
    assert (openai.accounts, openai.total) == ("openai", "USD 1.25")
    assert openai.by("day", "model", "user") == {
        ("2025-03-01", "gpt-5", "a@b.example"): 1.25,
        ("2025-03-01", None, None): 0,
        ("2025-03-02", None, None): 0,
    }
    anthropic = read(ANTHROPIC)
    assert (anthropic.accounts, anthropic.total) == ("anthropic", "USD 0.16")
    listed = anthropic.by("service_name", "model", of="list_cost")
    assert listed == {("web_search", None): 0.07, ("tokens", "Claude Haiku 4.5"): 0.1}
    openrouter = read(OPENROUTER + "g,2025-03-01 17:05:34.844,0.4,-0.1,3,2733\n")
    assert (openrouter.accounts, openrouter.total) == ("openrouter", "USD 0.4")


def test_openrouters_rows_are_kept_apart_so_that_downloads_can_meet_within_a_day(read):
    rows = "".join(f"g{hour},2025-03-01 {hour}:00:00,{hour},,,1\n" for hour in (10, 11))
    by_time = read(OPENROUTER + rows).by("first_at")
    assert by_time == {"2025-03-01 10:00:00": 10, "2025-03-01 11:00:00": 11}


def test_openrouters_daily_activity_is_what_openrouter_charges(read):
    headings = "date,model_permaslug,provider_name,usage,byok_usage_inference"
    rows = "2025-03-01,a/b,OpenAI,0.5,9,10,2\n2025-03-02,a/b,Google,0.25,0,1,1\n"
    bill = read(f"{headings},prompt_tokens,completion_tokens\n{rows}")
    assert (bill.accounts, bill.total) == ("openrouter", "USD 0.75")
    assert bill.by("model", of="quantity") == {"a/b": 14}


def test_cursors_requests_may_be_free(read):
    rows = "".join(f"2025-03-01T10:00:00Z,Included,auto,5,{n}\n" for n in ("2", "Free", "-"))
    bill = read("Date,Kind,Model,Total Tokens,Requests\n" + rows)
    assert bill.by("kind", of="requests") == {"Included": 2}
    assert bill.by("kind", of="total_tokens") == {"Included": 15}


GITHUB = "date,sku,model,quantity,unit_type,gross_amount,net_amount"


def test_githubs_token_columns(read):
    kinds = ("input", "output", "cache_creation", "cache_read")
    headings = ",".join(f"total_{kind}_tokens" for kind in kinds)
    [row] = read(f"{GITHUB},username,{headings}\n2025-03-01,s,m,1,requests,1,1,u,1,2,3,4\n").rows
    stored = ("input", "output", "cache_write", "cache_read")
    assert [row[f"{kind}_tokens"] for kind in stored] == [1, 2, 3, 4]


@pytest.mark.parametrize(
    ("headings", "format"),
    [
        (f"{GITHUB},repository", "github_usage"),
        (f"{GITHUB},repository,username,workflow_path", "github_detailed_usage"),
        (f"{GITHUB},repository,username,total_monthly_quota", "github_copilot"),
        ("Date,Usage amount,Subtotal ($)", None),
        ("Date,MeterId,Cost", None),
        ("Usage Start Date,Service Name,Unrounded Cost ($)", None),
    ],
)
def test_headings_that_look_alike(headings, format):
    found = recognise(headings.split(","))
    assert (found and found.name) == format


@pytest.mark.parametrize(
    "content",
    [
        "Date,Hosting($),Total costs($)\n2025-03-01,1,1\n",
        "Service,Cost ($)\nHosting,1\n",
        "Month,Hosting($),Total($)\nTotal,1,1\n2025-03-01,1,1\n",
    ],
)
def test_a_list_in_dollars_is_not_taken_for_cost_explorer(read, content):
    with pytest.raises(BadBill) as refusal:
        read(content)
    assert "Cost Explorer" not in str(refusal.value)


def without(rows, *headings):
    return [{key: value for key, value in row.items() if key not in headings} for row in rows]


@pytest.mark.parametrize(
    ("content", "section", "cause"),
    [
        ([charge(1, 1, BillingAccountType="API Key")], {"overlap": "add"}, "LiteLLM"),
        ([charge(1, 1, BillingAccountType="API Key")], {"vendor": "v", "account": "a"}, "LiteLLM"),
        (without(COMMITTED, "lineItem/UsageStartDate"), None, "line_item_usage_start_date"),
        (without(COMMITTED, "savingsPlan/UsedCommitment"), None, "savingsPlan/UsedCommitment"),
        ([line("Usage", "")], None, "UnblendedCost is empty"),
        (without([azure(1)], "Date"), None, "no dates"),
        (DAILY.replace('"2025-03-02","20","","20"\n', ""), None, "cut off"),
        (DAILY.replace('"13.5"', '"14.5"'), None, "'14.5' is the total of this row"),
        (DAILY[: DAILY.index('"2025')], None, "only the line of totals"),
        ("Service description,Unrounded subtotal ($)\nGemini API,1.0\n", None, "by date"),
        (REPORT.replace("5.004000", "4.004000"), None, "not the sum of its rows"),
        (REPORT.replace("2025-03-02", ""), None, "date is empty"),
        (REPORT.replace("$", "€"), {"currency": "USD"}, "show €"),
        (REPORT.replace("$", "kr"), None, "names no currency"),
        (COST_TABLE.replace('due,"$1,100.00"', "due,$5.72"), None, "all savings and credits"),
        (COST_TABLE[: COST_TABLE.index("p,,,Tax")], None, "It is cut off"),
        (COST_TABLE[: COST_TABLE.index("p,Compute")], None, "no rows"),
        (OPENROUTER + "g,2025-03-01 10:00:00,,,,1\n", None, "cost_total is empty"),
        (without(map(flattened, EXPORTED), "credits"), None, "without its credits"),
        ([flattened(EXPORTED[0]) | {"credits.amount": -1}], None, "repeats the cost"),
        ([flattened(EXPORTED[0]) | {"credits": '[{"name": "c"}]'}], None, "in credits"),
        (OPENAI.replace("1.2500", ""), None, "amount_value is empty"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_a_known_file_that_cannot_be_used_says_why(read, content, section, cause):
    with pytest.raises(BadBill) as refusal:
        read(content, section=section)
    assert cause in str(refusal.value)


def test_a_bad_cell_of_a_wide_file_is_named_by_its_own_line(read):
    with pytest.raises(BadBill, match="'n/a'") as refusal:
        read(DAILY.replace('"2025-03-02","20"', '"2025-03-02","n/a"'))
    assert refusal.value.where == "line 4"


@pytest.mark.parametrize(
    "headings",
    [
        "start_time,end_time,start_time_iso,end_time_iso,num_model_requests",
        "usage_date_utc,model_version,usage_output_tokens",
        "lineItem/intervalUsageStart,usage/consumedQuantity",
    ],
)
def test_a_download_of_counts_is_passed_over(read, headings):
    with pytest.raises(NoBill, match="no charges"):
        read(headings + "\n")


@pytest.mark.slow
def test_the_consoles_files_count_only_for_days_that_their_api_lacks(project):
    for vendor in ("openai", "anthropic"):
        project.sim.add(vendor)
    loaded = str(datetime.now(UTC).date() - timedelta(3))
    openai = "start_time_iso,amount_value,amount_currency\n2024-01-05,2,usd\n{},1000000,usd\n"
    anthropic = "usage_date_utc,workspace,cost_usd\n2024-01-05,Default,3\n{},Default,1000000\n"
    project.write("inputs/bills/cost.csv", openai.format(loaded))
    project.write("inputs/bills/claude_api_cost.csv", anthropic.format(loaded))
    project.load(only=["openai", "anthropic", "bills"])
    sql = "select vendor, sum(cost) from fct_cost where usage_date = '{}' group by all order by all"
    assert project.query(sql.format("2024-01-05")) == [("anthropic", 3), ("openai", 2)]
    assert [0 < cost < 1000000 for _, cost in project.query(sql.format(loaded))] == [True, True]
