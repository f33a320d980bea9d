"""Anthropic: the Claude API's cost in cents, its tokens, and Claude Code activity."""

from datetime import date

import dlt
from dlt.sources import DltResource

from usagemart.extract.resources import source_resources
from usagemart.extract.vendor import Vendor
from usagemart.sources.anthropic.feeds import CLAUDE_CODE, COST_REPORT, MESSAGES, WORKSPACES

VENDOR = Vendor(
    name="anthropic",
    base_url="https://api.anthropic.com",
    currency="USD",
    feeds=[COST_REPORT, MESSAGES, CLAUDE_CODE, WORKSPACES],
    headers=lambda account: {"x-api-key": account.api_key, "anthropic-version": "2023-06-01"},
    remedy=lambda _: "Set api_key to an admin key (sk-ant-admin...) from the Claude Console.",
)


@dlt.source(name="anthropic", section="anthropic")
def anthropic_source(
    api_key: str = dlt.secrets.value,
    base_url: str | None = None,
    start_date: date | None = None,
    lookback_days: int | None = None,
    account: str = "default",
) -> list[DltResource]:
    """Load daily cost and tokens by workspace and model, and each person's use of Claude Code."""
    return source_resources(VENDOR, account, api_key, base_url, start_date, lookback_days)
