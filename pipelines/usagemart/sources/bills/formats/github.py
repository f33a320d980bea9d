"""GitHub's downloads. Its reports of Copilot repeat money that its usage reports hold too."""

from collections.abc import Callable, Collection
from dataclasses import replace

import pyarrow as pa

from usagemart.sources.bills.format import Column, Format, Overlap, constant, having, number, text
from usagemart.sources.bills.records import NUMBER

DATES = ("date", "formatted_date", "usage_at")
AMOUNTS = [
    text("product", "product"),
    text("sku", "sku", required=True),
    text("unit_type", "unit_type", required=True),
    text("organization", "organization"),
    text("cost_center_name", "cost_center_name"),
    text("username", "username"),
    number("quantity", "quantity", required=True),
    number("gross_amount", "gross_amount", required=True),
    number("net_amount", "net_amount", required=True),
]


def _having_amounts(*headings: str) -> Callable[[Collection[str]], bool]:
    has_rest = having("sku", "unit_type", "gross_amount", "net_amount", *headings)
    return lambda header: has_rest(header) and any(name in header for name in DATES)


USAGE = Format(
    name="github_usage",
    table="github_usage",
    recognises=_having_amounts(),
    vendor=constant("github"),
    currency=constant("USD"),
    starts=lambda cells: cells.moment(*DATES, required=True, order="mdy"),
    columns=AMOUNTS,
    total="net_amount",
    overlap=Overlap.REPLACE,
    scope="organization",
    is_filtered=True,
    names_accounts=True,
    # A key may see only one of its organizations, so stg_github__sourced chooses for each.
    api_feeds=[],
    subjects=("cost", "volume"),
)

DETAILED_USAGE = replace(
    USAGE, name="github_detailed_usage", recognises=_having_amounts("username"), is_detailed=True
)

# From before the enhanced billing platform. It has prices, which include the multiplier.
OLD_USAGE = replace(
    USAGE,
    name="github_old_usage",
    table="github_old_usage",
    recognises=having("Date", "SKU", "Unit Type", "Price Per Unit ($)", "Repository Slug"),
    columns=[
        text("product", "Product"),
        text("sku", "SKU", required=True),
        text("unit_type", "Unit Type", required=True),
        text("organization", "Owner"),
        text("username", "Username"),
        Column("price", NUMBER, lambda cells: cells.number("Price Per Unit ($)", required=True)),
        number("quantity", "Quantity", required=True),
    ],
    total=None,
)

# Premium requests or AI credits. Its rows are kept beside the API's, to name people and models.
COPILOT = replace(
    USAGE,
    name="github_copilot",
    table="github_copilot",
    recognises=_having_amounts("model"),
    columns=[
        *AMOUNTS,
        text("model", "model"),
        text("total_monthly_quota", "total_monthly_quota"),
        Column("is_zero", pa.bool_(), lambda c: f"{c.number('quantity')} = 0", is_varied=True),
        number("aic_quantity", "aic_quantity"),
        number("aic_gross_amount", "aic_gross_amount"),
        number("input_tokens", "input"),
        number("output_tokens", "output"),
        number("cache_read_tokens", "cache_read"),
        number("cache_write_tokens", "cache_write"),
    ],
    kind="copilot",
    subjects=("cost", "volume", "users"),
    is_whole=False,
)

# The first report of premium requests, which has no money.
REQUEST_LOG = replace(
    COPILOT,
    name="github_requests",
    table="github_requests",
    recognises=having("Timestamp", "User", "Model", "Requests Used"),
    starts=lambda cells: cells.moment("Timestamp", required=True, order="mdy"),
    columns=[
        text("username", "User"),
        text("model", "Model"),
        text("exceeds_monthly_quota", "Exceeds Monthly Quota"),
        number("quantity", "Requests Used", required=True),
    ],
    total=None,
    kind="requests",
    scope=None,
    subjects=("volume", "users"),
)
