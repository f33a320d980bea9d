"""Firebender: a coding assistant, in US dollars."""

from datetime import date

import dlt
from dlt.sources import DltResource

from usagemart.extract.resources import source_resources
from usagemart.extract.vendor import Vendor
from usagemart.sources.firebender import credential
from usagemart.sources.firebender.feeds import DAILY_USAGE, MODEL_REQUESTS

VENDOR = Vendor(
    name="firebender",
    base_url="https://api.firebender.com",
    currency="USD",
    feeds=[DAILY_USAGE, MODEL_REQUESTS],
    headers=credential.headers,
    remedy=credential.remedy,
)


@dlt.source(name="firebender", section="firebender")
def firebender_source(
    api_key: str = dlt.secrets.value,
    base_url: str | None = None,
    start_date: date | None = None,
    lookback_days: int | None = None,
    account: str = "default",
) -> list[DltResource]:
    """Load each user's daily counters, and every model request."""
    return source_resources(VENDOR, account, api_key, base_url, start_date, lookback_days)
