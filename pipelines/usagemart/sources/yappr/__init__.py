"""Yappr: voice agents, in US cents."""

from datetime import date

import dlt
from dlt.sources import DltResource

from usagemart.extract.resources import source_resources
from usagemart.extract.vendor import Vendor
from usagemart.sources.yappr.feeds import BILLING, CONSUMPTION, INVOICES

VENDOR = Vendor(
    name="yappr",
    base_url="https://api.goyappr.com",
    currency="USD",
    feeds=[CONSUMPTION, BILLING, INVOICES],
    headers=lambda account: {"Authorization": f"Bearer {account.api_key}"},
    remedy=lambda _: (
        "Set api_key to a key with the billing:read scope, which the Read-only preset lacks. "
        "Make one in Yappr's dashboard under Settings, API Keys."
    ),
)


@dlt.source(name="yappr", section="yappr")
def yappr_source(
    api_key: str = dlt.secrets.value,
    base_url: str | None = None,
    start_date: date | None = None,
    lookback_days: int | None = None,
    account: str = "default",
) -> list[DltResource]:
    """Load daily consumption by product and agent, top-ups, invoices and the balance."""
    return source_resources(VENDOR, account, api_key, base_url, start_date, lookback_days)
