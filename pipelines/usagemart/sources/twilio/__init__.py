"""Twilio: calls, messages and phone numbers, in the account's currency."""

from base64 import b64encode
from datetime import date

import dlt
from dlt.sources import DltResource

from usagemart.extract.account import Account
from usagemart.extract.resources import source_resources
from usagemart.extract.vendor import Vendor
from usagemart.sources.twilio.feeds import ACCOUNTS, BALANCE, USAGE_RECORDS


def _basic_login(account: Account) -> dict[str, str]:
    user = account.options.get("api_key_sid") or account.options["account_sid"]
    return {"Authorization": f"Basic {b64encode(f'{user}:{account.api_key}'.encode()).decode()}"}


VENDOR = Vendor(
    name="twilio",
    base_url="https://api.twilio.com",
    feeds=[USAGE_RECORDS, ACCOUNTS, BALANCE],
    headers=_basic_login,
    remedy=lambda _: (
        "Set api_key to the auth token of account_sid, "
        "or to the secret of the API key that api_key_sid names."
    ),
)


@dlt.source(name="twilio", section="twilio")
def twilio_source(
    api_key: str = dlt.secrets.value,
    account_sid: str = dlt.config.value,
    api_key_sid: str | None = None,
    base_url: str | None = None,
    start_date: date | None = None,
    lookback_days: int | None = None,
    account: str = "default",
) -> list[DltResource]:
    """Load the balance, and daily usage by category, subaccounts' included. Categories overlap."""
    sids = {"account_sid": account_sid, "api_key_sid": api_key_sid}
    return source_resources(VENDOR, account, api_key, base_url, start_date, lookback_days, **sids)
