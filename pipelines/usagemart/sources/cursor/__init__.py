"""Cursor: a coding assistant, in US dollars and cents."""

from base64 import b64encode
from datetime import date

import dlt
from dlt.sources import DltResource

from usagemart.extract.account import Account
from usagemart.extract.resources import source_resources
from usagemart.extract.vendor import Vendor
from usagemart.sources.cursor.events import USAGE_EVENTS
from usagemart.sources.cursor.feeds import DAILY_USAGE, MEMBERS, SPEND


def _basic_login(account: Account) -> dict[str, str]:
    return {"Authorization": f"Basic {b64encode(f'{account.api_key}:'.encode()).decode()}"}


VENDOR = Vendor(
    name="cursor",
    base_url="https://api.cursor.com",
    currency="USD",
    feeds=[USAGE_EVENTS, DAILY_USAGE, MEMBERS, SPEND],
    headers=_basic_login,
    remedy=lambda _: (
        "Set api_key to a team key (crsr_...) from Cursor's dashboard, "
        "with the scope read:* or, if that is refused, admin:*."
    ),
)


@dlt.source(name="cursor", section="cursor")
def cursor_source(
    api_key: str = dlt.secrets.value,
    base_url: str | None = None,
    start_date: date | None = None,
    lookback_days: int | None = None,
    account: str = "default",
) -> list[DltResource]:
    """Load every usage event, each person's daily counters, the members and the cycle's spend."""
    return source_resources(VENDOR, account, api_key, base_url, start_date, lookback_days)
