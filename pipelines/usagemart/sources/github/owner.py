"""Whose figures an account loads: an organization's or an enterprise's."""

from typing import NamedTuple

from usagemart.extract.columns import TEXT, Column
from usagemart.extract.http import Api

# Added to each row that was asked of an enterprise, since its organizations have it too.
ENTERPRISE = Column("enterprise", TEXT, "optional")


class Owner(NamedTuple):
    enterprise: str | None
    billing: str
    copilot: str


def owner_of(api: Api) -> Owner:
    if enterprise := api.account.options.get("enterprise"):
        root = f"/enterprises/{enterprise}"
        return Owner(enterprise, f"{root}/settings/billing", f"{root}/copilot")
    name = api.account.options["organization"]
    return Owner(None, f"/organizations/{name}/settings/billing", f"/orgs/{name}/copilot")
