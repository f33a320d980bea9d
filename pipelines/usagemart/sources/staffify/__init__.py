"""Staffify: voice agents and SMS, in euros."""

from datetime import date

import dlt
from dlt.sources import DltResource

from usagemart.extract.resources import source_resources
from usagemart.extract.vendor import Vendor
from usagemart.sources.staffify.feeds import AGENT_OUTCOMES, CALL_OUTCOMES, CREDITS, USAGE

VENDOR = Vendor(
    name="staffify",
    base_url="https://api.staffifyai.com",
    currency="EUR",
    feeds=[USAGE, CALL_OUTCOMES, AGENT_OUTCOMES, CREDITS],
    headers=lambda account: {"Authorization": f"Bearer {account.api_key}"},
    remedy=lambda _: (
        "Set api_key to a current project key (sfy_live_...) or org key (sfy_org_...) "
        "from the Staffify console."
    ),
)


@dlt.source(name="staffify", section="staffify")
def staffify_source(
    api_key: str = dlt.secrets.value,
    base_url: str | None = None,
    start_date: date | None = None,
    lookback_days: int | None = None,
    project_ids: str | None = None,
    account: str = "default",
) -> list[DltResource]:
    """Load daily usage by project and agent, monthly call outcomes and the credit balance."""
    return source_resources(
        VENDOR, account, api_key, base_url, start_date, lookback_days, project_ids=project_ids
    )
