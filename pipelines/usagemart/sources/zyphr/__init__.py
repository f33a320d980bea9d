"""Zyphr: e-mail, push, SMS and sign-in volumes against a plan. It reports no incurred cost."""

from datetime import date

import dlt
from dlt.sources import DltResource

from usagemart.extract.resources import source_resources
from usagemart.extract.vendor import Vendor
from usagemart.sources.zyphr import credential
from usagemart.sources.zyphr.feeds import FEEDS

VENDOR = Vendor(
    name="zyphr",
    base_url="https://api.zyphr.dev",
    feeds=FEEDS,
    headers=credential.headers,
    remedy=credential.remedy,
)


@dlt.source(name="zyphr", section="zyphr")
def zyphr_source(
    api_key: str = dlt.secrets.value,
    base_url: str | None = None,
    start_date: date | None = None,
    lookback_days: int | None = None,
    account: str = "default",
) -> list[DltResource]:
    """Load daily volumes, and snapshots of plan use, active users, alerts and the forecast."""
    return source_resources(VENDOR, account, api_key, base_url, start_date, lookback_days)
