"""GitHub's downloads. Its reports of Copilot repeat money that its usage reports hold too."""

from collections.abc import Callable, Collection
from dataclasses import replace

import pyarrow as pa

from usagemart.sources.bills.format import (
    Column,
    Format,
    Overlap,
    constant,
    having,
    having_any,
    number,
    text,
)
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


def _is_copilot(header: Collection[str]) -> bool:
    """The usage reports have had a column `model` too, and are told by their repositories."""
    has_quota = having_any("total_monthly_quota", "exceeds_quota")(header)
    is_usage = having_any("workflow_path", "workflow_name")(header) or (
        "repository" in header and "username" not in header
    )
    return _having_amounts("model")(header) and (has_quota or not is_usage)


USAGE = Format(
    name="github_usage",
    table="github_usage",
    recognises=_having_amounts(),
    vendor=constant("github"),
    currency=constant("USD"),
    starts=lambda cells: cells.moment(*DATES, required=True, usual_order="mdy"),
    columns=AMOUNTS,
    total="net_amount",
    overlap=Overlap.REPLACE,
    scope="organization",
    names_accounts=True,
    # A key may see only one of its organizations, so stg_github__sourced chooses for each.
    api_feeds=[],
    subjects=("cost", "volume"),
)

DETAILED_USAGE = replace(
    USAGE, name="github_detailed_usage", recognises=_having_amounts("username")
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
    recognises=_is_copilot,
    columns=[
        *AMOUNTS,
        text("model", "model"),
        text("total_monthly_quota", "total_monthly_quota"),
        Column("is_zero", pa.bool_(), lambda c: f"{c.number('quantity')} = 0", is_varied=True),
        number("aic_quantity", "aic_quantity"),
        number("aic_gross_amount", "aic_gross_amount"),
        number("input_tokens", "input", "total_input_tokens"),
        number("output_tokens", "output", "total_output_tokens"),
        number("cache_read_tokens", "cache_read", "total_cache_read_tokens"),
        number("cache_write_tokens", "cache_write", "total_cache_creation_tokens"),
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
    starts=lambda cells: cells.moment("Timestamp", required=True, usual_order="mdy"),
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
