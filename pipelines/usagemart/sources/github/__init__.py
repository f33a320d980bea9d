"""GitHub: an organization's or enterprise's billed usage, and Copilot's seats and activity."""

from datetime import date

import dlt
from dlt.sources import DltResource

from usagemart.extract.account import Account
from usagemart.extract.resources import source_resources
from usagemart.extract.vendor import Vendor
from usagemart.sources.github.copilot import COPILOT_SEATS, COPILOT_USERS
from usagemart.sources.github.feeds import USAGE


def _remedy(account: Account) -> str:
    if "enterprise" in account.options:
        return (
            "Set api_key to a classic token of an owner or billing manager of the enterprise, "
            "with manage_billing:enterprise, and for Copilot also read:enterprise."
        )
    return (
        "Set api_key to a token of an owner of the organization that may read its administration, "
        "and for Copilot also its seats and metrics (read:org)."
    )


VENDOR = Vendor(
    name="github",
    base_url="https://api.github.com",
    currency="USD",
    feeds=[USAGE, COPILOT_USERS, COPILOT_SEATS],
    headers=lambda account: {
        "Authorization": f"Bearer {account.api_key}",
        "Accept": "application/vnd.github+json",
        "X-GitHub-Api-Version": "2022-11-28",
    },
    remedy=_remedy,
)


@dlt.source(name="github", section="github")
def github_source(
    api_key: str = dlt.secrets.value,
    organization: str | None = None,
    enterprise: str | None = None,
    base_url: str | None = None,
    start_date: date | None = None,
    lookback_days: int | None = None,
    account: str = "default",
) -> list[DltResource]:
    """Load billed usage by day, Copilot's seats, and each person's use of Copilot."""
    if bool(organization) == bool(enterprise):
        raise ValueError("GitHub needs either organization or enterprise.")
    owner = {"organization": organization, "enterprise": enterprise}
    return source_resources(VENDOR, account, api_key, base_url, start_date, lookback_days, **owner)
