"""OpenAI: the API platform's cost and usage, for a whole organization."""

from datetime import date

import dlt
from dlt.sources import DltResource

from usagemart.extract.resources import source_resources
from usagemart.extract.vendor import Vendor
from usagemart.sources.openai.feeds import FEEDS

VENDOR = Vendor(
    name="openai",
    base_url="https://api.openai.com",
    feeds=FEEDS,
    headers=lambda account: {"Authorization": f"Bearer {account.api_key}"},
    remedy=lambda _: (
        "Set api_key to an admin key (sk-admin-...) that may read usage and users. "
        "Project keys are refused."
    ),
)


@dlt.source(name="openai", section="openai")
def openai_source(
    api_key: str = dlt.secrets.value,
    base_url: str | None = None,
    start_date: date | None = None,
    lookback_days: int | None = None,
    account: str = "default",
) -> list[DltResource]:
    """Load daily cost, each kind of usage, and the names of users and projects."""
    return source_resources(VENDOR, account, api_key, base_url, start_date, lookback_days)
