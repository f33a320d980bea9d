"""AWS's Cost and Usage Report, legacy and 2.0."""

import re
from collections.abc import Collection
from dataclasses import replace

from usagemart.quoting import literal
from usagemart.sources.bills.format import Column, Sql, constant, having_any, keyword
from usagemart.sources.bills.formats import charges
from usagemart.sources.bills.formats.charges import CHARGES
from usagemart.sources.bills.reading.cells import DECIMAL, Cells
from usagemart.sources.bills.records import NUMBER

START = "lineItem/UsageStartDate"
UNBLENDED = "lineItem/UnblendedCost"
TYPE = "lineItem/LineItemType"
USAGE = "('Usage', 'DiscountedUsage', 'SavingsPlanCoveredUsage')"

# A discount is in the net_ columns, in rows of its own, or in both. Only a whole month tells which.
DISCOUNT_ONCE = """
    select * replace (
        if(is_repeated, 0, billed_cost) as billed_cost,
        if(is_repeated, 0, effective_cost) as effective_cost
    )
    from (
        select *, charge_category = 'Discount' and bool_or(netted != 0)
            filter (charge_category != 'Discount') over (partition by account, billing_period)
            as is_repeated
        from summed
    )
"""


def _spelt(*headings: str) -> list[str]:
    """Legacy CSV has lineItem/UsageType. Its Parquet and CUR 2.0 have line_item_usage_type."""
    snake = (re.sub("/?([A-Z])", r"_\1", heading).replace("/", "_").lower() for heading in headings)
    return [spelling for pair in zip(headings, snake, strict=True) for spelling in pair]


def _net(heading: str) -> str:
    return heading.replace("/", "/Net")


def _has(cells: Cells, heading: str) -> bool:
    return any(map(cells.has, _spelt(heading, _net(heading))))


def _cell(*headings: str) -> Sql:
    return charges.cell(*_spelt(*headings))


def _kind(cells: Cells) -> str:
    return keyword(cells, *_spelt(TYPE))


def _money(cells: Cells, heading: str, if_empty: str | None = None) -> str:
    """After discounts, where the file has that. It must have the column."""
    if not _has(cells, heading):
        bad = cells.bad(f"its amortized cost needs the column {heading}")
        # Without a type, DuckDB would fold a sum with the error to NULL.
        return f"coalesce(null::{DECIMAL}, {bad})"
    amount = cells.number(*_spelt(_net(heading), heading), required=if_empty is None)
    return f"coalesce({amount}, {if_empty})" if if_empty else amount


def _billed(cells: Cells) -> str:
    return _money(cells, UNBLENDED)


def _unused_plan(cells: Cells) -> str:
    """These two have no net_ column, so they get the discount that the plan's fees got."""
    unused = " - ".join(
        _money(cells, f"savingsPlan/{name}") for name in ("TotalCommitmentToDate", "UsedCommitment")
    )
    fees = ["AmortizedUpfrontCommitmentForBillingPeriod", "RecurringCommitmentForBillingPeriod"]
    shares = (
        f"nullif({cells.number(*_spelt(_net(fee)))}, 0) / nullif({cells.number(*_spelt(fee))}, 0)"
        for fee in [*(f"savingsPlan/{name}" for name in fees), UNBLENDED]
    )
    share = f"nullif(coalesce({', '.join(shares)}), 1)"
    return f"coalesce((({unused})::double * {share})::decimal(22, 10), {unused})"


def _amortized(cells: Cells) -> str:
    """A file without the columns of plans, or those of reservations, has them as billed."""
    by_type: dict[str, str] = {}
    if _has(cells, covered := "savingsPlan/SavingsPlanEffectiveCost"):
        by_type |= {
            "SavingsPlanCoveredUsage": _money(cells, covered),
            "SavingsPlanRecurringFee": _unused_plan(cells),
            "SavingsPlanNegation": "0",
            "SavingsPlanUpfrontFee": "0",
        }
    if _has(cells, covered := "reservation/EffectiveCost"):
        unused = ("UnusedAmortizedUpfrontFeeForBillingPeriod", "UnusedRecurringFee")
        arn = cells.text(*_spelt("reservation/ReservationARN"), "reservation_reservation_arn")
        by_type |= {
            "DiscountedUsage": _money(cells, covered),
            "RIFee": " + ".join(_money(cells, f"reservation/{name}", "0") for name in unused),
            "Fee": f"if({arn} is null, null, 0)",
        }
    if not by_type:
        return _billed(cells)
    cases = " ".join(f"when {literal(name)} then {sql}" for name, sql in by_type.items())
    return f"coalesce(case {_kind(cells)} {cases} end, {_billed(cells)})::{DECIMAL}"


def _netted(cells: Cells) -> str:
    net = _spelt(_net(UNBLENDED))
    if not any(map(cells.has, net)):
        return "null"
    return f"{cells.number(*_spelt(UNBLENDED))} - {cells.number(*net)}"


def _category(cells: Cells) -> str:
    kind = _kind(cells)
    return f"""case
        when {kind} in ('Tax', 'Credit', 'Refund') then {kind}
        when {kind} like '%Discount' then 'Discount'
        when {kind} like '%Fee' or {kind} like '%Subscription' then 'Purchase'
        else 'Usage'
    end"""


def _frequency(cells: Cells) -> str:
    kind, product = _kind(cells), _cell("lineItem/ProductCode")(cells)
    is_monthly = f"{_cell('bill/BillType')(cells)} = 'Anniversary' or {product} like '%Support%'"
    return f"""case
        when {kind} in ('RIFee', 'SavingsPlanRecurringFee', 'FlatRateSubscription')
            or ({kind} = 'Fee' and ({is_monthly})) then 'Recurring'
        when {kind} in ('Fee', 'SavingsPlanUpfrontFee') then 'One-Time'
    end"""


def _service(cells: Cells) -> str:
    """The code of a Marketplace product is a random string."""
    code = _cell("lineItem/ProductCode")(cells)
    name = _cell("product/ProductName")(cells)
    is_bought = f"{_cell('bill/BillingEntity')(cells)} = 'AWS Marketplace'"
    return f"if({is_bought}, coalesce({name}, {code}), coalesce({code}, {name}))"


def _team(cells: Cells) -> str:
    own = charges.team_in_columns(cells, "(?:resourceTags/(?:user:)?|resource_tags_(?:user_)?)")
    in_map = cells.tag(cells.settings.get("team_tag"), "resource_tags", "tags")
    return f"coalesce({own}, {in_map})"


def _of_usage(sql: Sql) -> Sql:
    return lambda cells: f"if({_kind(cells)} not in {USAGE}, null, {sql(cells)})"


def _list_cost(cells: Cells) -> str:
    return charges.listed_or(cells, _billed, *_spelt("pricing/publicOnDemandCost"))


def _ends(cells: Cells) -> str:
    """Tax spans the month from its first day on, so it does not show how far a file reaches."""
    end = cells.moment(*_spelt("lineItem/UsageEndDate"))
    return f"if({_kind(cells)} = 'Tax', null, {end})"


def _is_charge(cells: Cells) -> str:
    """Rows that split an instance's cost among its containers have no cost of their own."""
    parent = keyword(cells, *_spelt("splitLineItem/ParentResourceId"))
    return f"{parent} is null or {_cell(UNBLENDED)(cells)} is not null"


def _has_cost(header: Collection[str]) -> bool:
    return having_any(*_spelt(UNBLENDED, _net(UNBLENDED)))(header)


CUR = replace(
    CHARGES,
    name="aws_cur",
    recognises=lambda header: _has_cost(header) and having_any(*_spelt(START))(header),
    vendor=constant("aws"),
    account=_cell("bill/PayerAccountId"),
    currency=_cell("lineItem/CurrencyCode", "pricing/currency"),
    starts=lambda cells: cells.moment(*_spelt(START), required=True),
    ends=_ends,
    billing_period=lambda cells: cells.moment(*_spelt("bill/BillingPeriodStartDate")),
    is_charge=_is_charge,
    columns=charges.columns(
        _amortized,
        billed_cost=_billed,
        list_cost=_of_usage(_list_cost),
        billing_period_end=lambda cells: cells.moment(*_spelt("bill/BillingPeriodEndDate")),
        sub_account_id=_cell("lineItem/UsageAccountId"),
        sub_account_name=_cell("lineItem/UsageAccountName"),
        service_name=_service,
        charge_category=_category,
        charge_frequency=_frequency,
        team=_team,
        unit=_cell("pricing/unit"),
        quantity=_of_usage(charges.quantity(*_spelt("lineItem/UsageAmount"))),
    ),
    working_columns=[Column("netted", NUMBER, _netted, is_summed=True)],
    finish=DISCOUNT_ONCE,
    identity=_spelt("identity/LineItemId", "lineItem/ResourceId", "lineItem/UsageType"),
)

UNDATED_CUR = charges.refused(
    "aws_cur_undated",
    "aws",
    _has_cost,
    "it is from AWS's Cost and Usage Report, but has no dates of use. "
    "Export it with the column line_item_usage_start_date",
)
