"""FOCUS 0.5 to 1.4, as the clouds, SaaS vendors and usagemart itself write it."""

from collections.abc import Collection
from dataclasses import replace

import pyarrow as pa

from usagemart.quoting import literal
from usagemart.sources.bills.format import (
    Column,
    Format,
    Overlap,
    constant,
    having,
    keyword,
    number,
    text,
)
from usagemart.sources.bills.reading.cells import Cells
from usagemart.sources.bills.records import NUMBER

# Byte-seconds need more digits before the point than money does.
QUANTITY, QUANTITY_SQL = pa.decimal128(38, 12), "decimal(38, 12)"
LEGAL_FORM = r",? (inc|llc|ltd|limited|pbc|gmbh|corp|corporation)\.?$"
AZURE_PATH = "^/providers/microsoft.billing/billingaccounts/"
EFFECTIVE = ("EffectiveCost", "AmortizedCost", "BilledCost")
CATEGORY = ("ChargeCategory", "ChargeType")
PROVIDER = ("ServiceProviderName", "ProviderName", "Provider")
COMMITMENT = ("Id", "Type", "Category", "Name")
QUANTITIES = [
    ("PricingQuantity", "PricingUnit"),
    ("ConsumedQuantity", "ConsumedUnit"),
    ("UsageQuantity", "UsageUnit"),
]


def _vendor(cells: Cells) -> str:
    provider = cells.text(*PROVIDER)
    return f"regexp_replace(lower({provider}), '{LEGAL_FORM}', '')"


def _currency(cells: Cells) -> str:
    return cells.text("BillingCurrency")


def _ends(cells: Cells) -> str:
    """Tax spans the month from its first day on, so it does not show how far a file reaches."""
    is_tax = " or ".join(f"{cell} ilike 'tax'" for cell in cells.raw(*CATEGORY)) or "false"
    return f"case when {is_tax} then null else {cells.moment('ChargePeriodEnd')} end"


def _effective_cost(cells: Cells) -> str:
    """Azure can give a savings plan's purchase one, as well as the use that the plan covers."""
    cost = cells.number(*EFFECTIVE)
    names = (keyword(cells, f"CommitmentDiscount{name}") for name in COMMITMENT)
    commitment = f"concat({', '.join(names)})"
    is_repeated = (
        f"lower({keyword(cells, *CATEGORY)}) = 'purchase' and {commitment} != '' "
        f"and regexp_matches({keyword(cells, *PROVIDER)}, '(?i)^(microsoft|azure)') "
        f"and {cells.text('EffectiveCost', 'AmortizedCost')} is not null"
    )
    return f"if({is_repeated}, 0, {cost})"


def _refusal(cells: Cells) -> str:
    if not cells.has("BillingAccountType"):
        return "null"
    cause = (
        "it is LiteLLM's export, whose files each hold the day's running total of only the rows "
        "that changed. Adding them counts too much, and taking the newest too little. It also "
        "repeats what the models' vendors bill. Load those vendors' own bills or APIs instead"
    )
    return f"if({cells.text('BillingAccountType')} ilike 'API Key', {literal(cause)}, null)"


def _list_cost(cells: Cells) -> str:
    """Azure writes 0 where it knows no list price."""
    listed = cells.number("ListCost")
    return f"coalesce(nullif({listed}, 0), {cells.number(*EFFECTIVE)})"


def _measured(cells: Cells) -> tuple[str, str]:
    return next((pair for pair in QUANTITIES if cells.has(pair[0])), QUANTITIES[0])


def _tag(cells: Cells) -> str:
    key = cells.settings.get("team_tag")
    return cells.tag(key, "Tags", "x_Labels", "x_Tags", "x_ProjectLabels")


COLUMNS = [
    Column(
        "billing_period_end", pa.timestamp("us"), lambda cells: cells.moment("BillingPeriodEnd")
    ),
    text("sub_account_id", "SubAccountId", "SubAccountName"),
    text("sub_account_name", "SubAccountName"),
    text("service_name", "ServiceName"),
    text("charge_category", *CATEGORY),
    text("charge_frequency", "ChargeFrequency"),
    Column("team", pa.string(), _tag, is_varied=True),
    *(Column(name, pa.string(), constant(None)) for name in ("model", "user", "agent", "basis")),
    Column("unit", pa.string(), lambda cells: cells.text(_measured(cells)[1])),
    Column(
        "quantity",
        QUANTITY,
        lambda cells: cells.number(_measured(cells)[0], type=QUANTITY_SQL),
        is_summed=True,
    ),
    number("billed_cost", "BilledCost", required=True),
    Column("effective_cost", NUMBER, _effective_cost, is_summed=True),
    Column("list_cost", NUMBER, _list_cost, is_summed=True),
]

FOCUS = Format(
    name="focus",
    table="charges",
    recognises=having("BilledCost", "ChargePeriodStart"),
    refusal=_refusal,
    columns=COLUMNS,
    vendor=_vendor,
    account=lambda c: f"regexp_replace(lower({c.text('BillingAccountId')}), '{AZURE_PATH}', '')",
    currency=_currency,
    starts=lambda cells: cells.moment("ChargePeriodStart", required=True),
    ends=_ends,
    # A period that starts at midnight east of Greenwich starts on the evening before in UTC.
    billing_period=lambda cells: f"{cells.moment('BillingPeriodStart')} + interval 12 hour",
    total="effective_cost",
    billed="billed_cost",
    scope="sub_account_id",
    identity=("ResourceId", "SkuId", "RegionId", "oci_ReferenceNumber"),
)

OCI = replace(
    FOCUS,
    name="focus_oci",
    recognises=lambda header: FOCUS.recognises(header) and any(h[:4] == "oci_" for h in header),
    overlap=Overlap.ADD,
)

GOOGLE = replace(
    FOCUS,
    name="focus_google",
    recognises=having("BilledCost", "ChargePeriodStart", "x_ExportTime"),
    overlap=Overlap.REPLACE,
)


def columns_with(*changed: Column) -> list[Column]:
    by_name = {column.name: column for column in changed}
    return [by_name.get(column.name, column) for column in COLUMNS]


def _own_vendor(cells: Cells) -> str:
    """The id is vendor/account."""
    both, account = cells.text("BillingAccountId"), cells.text("BillingAccountName")
    return f"left({both}, -length({account}) - 1)"


OWN_EXPORT = replace(
    FOCUS,
    name="focus_usagemart",
    recognises=having("BilledCost", "ChargePeriodStart", "x_Basis", "x_Product", "x_Team"),
    columns=columns_with(
        text("service_name", "x_Product"),
        text("team", "x_Team"),
        text("model", "x_Model"),
        text("agent", "ResourceId"),
        text("basis", "x_Basis"),
        text("unit", "ConsumedUnit"),
        replace(number("quantity", "ConsumedQuantity"), type=QUANTITY),
    ),
    vendor=_own_vendor,
    account=lambda cells: cells.text("BillingAccountName"),
    names_accounts=True,
    # It leaves out unpriced use, and does not tell an idle day from an unknown one.
    is_whole=False,
)


def _is_other_dataset(header: Collection[str]) -> bool:
    """Invoice details, billing periods and commitments repeat the money of the cost rows."""
    marks = ("invoicedetailid", "billingperiodstatus", "contractcommitmentid")
    is_invoice = having("InvoiceId", "BilledCost", "BillingPeriodStart")(header)
    return "invoicedetailgrain" in header or (
        "chargeperiodstart" not in header and (is_invoice or any(m in header for m in marks))
    )


OTHER_DATASET = Format(name="focus_other", table=None, recognises=_is_other_dataset)
