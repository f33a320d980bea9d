"""The demo company's AWS bill, as Data Exports delivers FOCUS: a part and a manifest a month."""

import csv
import gzip
import json
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any
from uuid import UUID

from usagemart.simulator.timeline import DAY, Timeline, days_between, month_of, trend

Row = dict[str, Any]

EXPORT = "aws/focus"
PAYER = "204816325512"
PRODUCTION, STAGING, ANALYTICS = "731905264418", "058264139977", "915372840066"
ACCOUNTS = {
    PAYER: "Management",
    PRODUCTION: "Production",
    STAGING: "Staging",
    ANALYTICS: "Analytics",
}
EC2, S3 = "Amazon Elastic Compute Cloud", "Amazon Simple Storage Service"
RDS = "Amazon Relational Database Service"
# Account, service, team tag, unit, price, units on a working day, and the share of them that
# follows the working week.
USE = (
    (PRODUCTION, EC2, "Platform", "Hours", "0.192", 110, 0.3),
    (PRODUCTION, RDS, "Platform", "Hours", "0.478", 48, 0),
    (PRODUCTION, "Amazon CloudFront", "Mobile", "GB", "0.085", 150, 0.6),
    (PRODUCTION, "AWS Lambda", "Mobile", "GB-Seconds", "0.0000166667", 330_000, 0.8),
    (PRODUCTION, S3, "Support", "GB-Months", "0.023", 260, 0),
    (PRODUCTION, "AmazonCloudWatch", None, "GB", "0.5", 9, 0.5),
    (STAGING, EC2, "Platform", "Hours", "0.096", 90, 1),
    (STAGING, RDS, "Platform", "Hours", "0.136", 24, 0),
    (ANALYTICS, "Amazon Athena", "Data", "Terabytes", "5", 2.6, 1),
    (ANALYTICS, S3, "Data", "GB-Months", "0.023", 410, 0),
)
SAVINGS_PLAN_A_DAY, SUPPORT_A_MONTH, TAX_RATE = Decimal(18), Decimal(100), Decimal("0.06")


def write_bill(folder: Path, timeline: Timeline) -> None:
    for first in months_of(timeline):
        _deliver(folder / EXPORT, timeline, first)


def months_of(timeline: Timeline) -> list[date]:
    return [day for day in timeline if day.day == 1]


def billed_before_tax(timeline: Timeline, first: date) -> Decimal:
    rows = _charges(timeline, first, month_of(first)[1])
    return sum((row["BilledCost"] for row in rows if row["ChargeCategory"] != "Tax"), Decimal())


def _deliver(export: Path, timeline: Timeline, first: date) -> None:
    period = f"billing_period={first:%Y-%m}"
    part = f"data/{period}/{export.name}-00001.csv.gz"
    rows = _charges(timeline, first, min(month_of(first)[1], timeline.today))
    (export / part).parent.mkdir(parents=True)
    with gzip.open(export / part, "wt", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)
    execution = UUID(int=timeline.random("aws", period).getrandbits(128), version=4)
    manifest = export / "metadata" / period / f"{export.name}-Manifest.json"
    manifest.parent.mkdir(parents=True)
    manifest.write_text(
        json.dumps({"executionId": str(execution), "dataFiles": [f"s3://bills/{EXPORT}/{part}"]})
    )


def _charges(timeline: Timeline, first: date, last: date) -> list[Row]:
    rows = [row for day in days_between(first, last) for row in _day(timeline, day)]
    month = month_of(first)
    support = _row(*month, PAYER, "AWS Support (Business)", SUPPORT_A_MONTH)
    rows.append(support | {"ChargeCategory": "Purchase", "ChargeFrequency": "Recurring"})
    tax = round(sum(row["BilledCost"] for row in rows) * TAX_RATE, 2)
    rows.append(_row(*month, PAYER, "Tax", tax) | {"ChargeCategory": "Tax"})
    return rows


def _day(timeline: Timeline, day: date) -> Iterator[Row]:
    random = timeline.random("aws", day)
    for account, service, team, unit, price, units, share in USE:
        demand = 1 - share + share * trend(day) * random.uniform(0.9, 1.1)
        quantity = Decimal(f"{units * demand:.3f}")
        row = _row(day, day, account, service, round(quantity * Decimal(price), 4), team)
        yield row | {"PricingQuantity": quantity, "PricingUnit": unit}
    # A savings plan is billed as a purchase, and its cost falls on the use that it covers.
    plan = _row(day, day, PAYER, "Savings Plans for AWS Compute usage", SAVINGS_PLAN_A_DAY)
    yield plan | {"ChargeCategory": "Purchase", "ChargeFrequency": "Recurring", "EffectiveCost": 0}
    covered = _row(day, day, PRODUCTION, EC2, SAVINGS_PLAN_A_DAY, "Platform")
    yield covered | {"BilledCost": 0, "ListCost": SAVINGS_PLAN_A_DAY * Decimal("1.4")}


def _row(
    first: date, last: date, account: str, service: str, cost: Decimal, team: str | None = None
) -> Row:
    month_start, month_end = month_of(first)
    return {
        "BilledCost": cost,
        "BillingAccountId": PAYER,
        "BillingCurrency": "USD",
        "BillingPeriodEnd": f"{month_end + DAY}T00:00:00.000Z",
        "BillingPeriodStart": f"{month_start}T00:00:00.000Z",
        "ChargeCategory": "Usage",
        "ChargeFrequency": "Usage-Based",
        "ChargePeriodEnd": f"{last + DAY}T00:00:00.000Z",
        "ChargePeriodStart": f"{first}T00:00:00.000Z",
        "EffectiveCost": cost,
        "ListCost": cost,
        "PricingQuantity": None,
        "PricingUnit": None,
        "ProviderName": "AWS",
        "ServiceName": service,
        "SubAccountId": account,
        "SubAccountName": ACCOUNTS[account],
        "Tags": json.dumps({"team": team} if team else {}),
    }
