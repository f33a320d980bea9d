"""Cloud use as FOCUS: a large month beside DuckDB copying it, and scheduled runs on a year."""

import shutil
import sys
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from functools import partial
from itertools import count

import duckdb

from tests.benchmarks.harness import BIN, LOAD, measure, median, new_folder, query
from tests.benchmarks.results import REPEATS, in_turns, measured, memory, within

ROWS = 5_000_000
FILES = {"Parquet": "bill.parquet", "gzipped CSV": "bill.csv.gz"}
COPY = """
import duckdb, sys
duckdb.connect("copy.duckdb").sql(f"create table bill as from {sys.argv[1]!r}")
"""
# Hourly rows of 7,000 resources, with AWS's types: doubles, and tags as a map or as JSON.
BILL = """
    with used as (
        select n % 7000 as r, timestamp '{month}' + to_hours(n // 7000 % 672) as hour,
            (n * 7919 % 1000003 / 1e8) as cost
        from range({rows}) as t (n)
    )
    select 'zone-' || r % 3 as AvailabilityZone, cost as BilledCost,
        '123456789012' as BillingAccountId, 'Example' as BillingAccountName,
        'USD' as BillingCurrency, timestamp '{month}' + interval 1 month as BillingPeriodEnd,
        timestamp '{month}' as BillingPeriodStart, 'Usage' as ChargeCategory,
        null::varchar as ChargeClass, 'An hour of instance type ' || r % 300 as ChargeDescription,
        'Usage-Based' as ChargeFrequency, hour + interval 1 hour as ChargePeriodEnd,
        hour as ChargePeriodStart, null::varchar as CommitmentDiscountCategory,
        null::varchar as CommitmentDiscountId, null::varchar as CommitmentDiscountName,
        null::varchar as CommitmentDiscountStatus, null::varchar as CommitmentDiscountType,
        r % 50 / 4 as ConsumedQuantity, 'Hours' as ConsumedUnit, cost as ContractedCost,
        r % 300 / 1000 as ContractedUnitPrice, cost as EffectiveCost,
        'Amazon Web Services, Inc.' as InvoiceIssuerName, cost as ListCost,
        r % 300 / 1000 as ListUnitPrice, 'Standard' as PricingCategory,
        r % 50 / 4 as PricingQuantity, 'Hours' as PricingUnit, 'AWS' as ProviderName,
        'Amazon Web Services, Inc.' as PublisherName, 'region-' || r % 8 as RegionId,
        'Region ' || r % 8 as RegionName, 'arn:aws:ec2:instance/' || md5(r::varchar) as ResourceId,
        'host-' || r as ResourceName, 'Instance' as ResourceType, 'Compute' as ServiceCategory,
        'Service ' || r % 37 as ServiceName, 'SKU' || r % 300 as SkuId,
        'SKU' || r % 300 || '.1' as SkuPriceId, (100000 + r % 20)::varchar as SubAccountId,
        'Account ' || r % 20 as SubAccountName,
        map {{'team': 'team-' || r % 10, 'name': 'host-' || r}}::{tags} as Tags
    from used
"""
# 1,500 charges a day, of which no two become one row of fct_cost.
DAILY = """
    select 'AWS' as ProviderName, '1' as BillingAccountId, (n % 30)::varchar as SubAccountId,
        'Service ' || n // 30 as ServiceName, day as ChargePeriodStart,
        day + interval 1 day as ChargePeriodEnd, 'USD' as BillingCurrency,
        'Usage' as ChargeCategory, n + if(day = '{corrected}', {correction}, 0) as BilledCost
    from range(1500) as charges (n), generate_series(
        date_trunc('month', date '{last}'), date '{last}', interval 1 day
    ) as days (day)
"""


def write_bill(path, rows):
    """Return its total."""
    month = (datetime.now(UTC).date().replace(day=1) - timedelta(1)).replace(day=1)
    tags = "map(varchar, varchar)" if path.suffix == ".parquet" else "json"
    duckdb.sql(f"copy ({BILL.format(month=month, rows=rows, tags=tags)}) to '{path}'")
    return Decimal(sum(n * 7919 % 1000003 for n in range(rows))).scaleb(-8)


def write_days(folder, last_day, months, correction):
    """Write a file for each month that is missing or corrected, and return the total of all."""
    (folder / "inputs" / "bills").mkdir(parents=True, exist_ok=True)
    last, days = last_day, 0
    for _ in range(months):
        path = folder / "inputs" / "bills" / f"{last:%Y-%m}.parquet"
        if last == last_day or not path.exists():
            rows = DAILY.format(last=last, corrected=last_day, correction=correction)
            duckdb.sql(f"copy ({rows}) to '{path}'")
        days += last.day
        last -= timedelta(last.day)
    return days * sum(range(1500)) + 1500 * correction


def bill_history():
    """Before each run, the last day of the newest bill is corrected."""
    corrections, yesterday = count(), datetime.now(UTC).date() - timedelta(1)

    def load(folder, months):
        total = write_days(folder, yesterday, months, next(corrections))
        cost = measure(LOAD, folder, {})
        sql = "select (select sum(cost) from fct_cost), sum(BilledCost) from rpt_focus"
        assert query(folder / "data" / "usage.duckdb", sql) == [(total, total)]
        return cost

    with new_folder() as year, new_folder() as month:
        costs = in_turns(partial(load, year, 12), partial(load, month, 1))
    case = "Scheduled run on 12 months of bills, beside the last of them"
    yield measured(case, *(f"{cost.seconds:.1f} s" for cost in costs))


def bills(rows=ROWS, repeats=REPEATS):
    with new_folder() as built:
        measure([BIN / "usagemart", "transform"], built, {})

        def load(path, total):
            with new_folder() as folder:
                shutil.copytree(built / "data", folder / "data")
                (folder / "inputs" / "bills").mkdir(parents=True)
                (folder / "inputs" / "bills" / path.name).symlink_to(path)
                cost = measure(LOAD, folder, {"SOURCES__BILLS__TEAM_TAG": "team"})
                sql = "select coalesce(sum(cost), 0) from fct_cost"
                assert query(folder / "data" / "usage.duckdb", sql) == [(total,)]
                return cost

        def copy(path):
            with new_folder() as folder:
                return measure([sys.executable, "-c", COPY, str(path)], folder, {})

        write_bill(built / "empty.csv", 0)
        empty = median(load(built / "empty.csv", 0) for _ in range(repeats))
        for kind, name in FILES.items():
            total = write_bill(built / name, rows)
            ours = median(load(built / name, total) for _ in range(repeats))
            beside = median(copy(built / name) for _ in range(repeats))
            case = f"{rows:,} FOCUS rows as {kind}"
            seconds = ours.seconds - empty.seconds
            yield within(f"{case}, less an empty load", seconds, beside.seconds, 2)
            yield memory(f"{case}, memory", ours.megabytes, 1500)
