"""Tries a credential on every endpoint that a load needs, and stores nothing."""

from dataclasses import replace
from datetime import UTC, datetime

from usagemart.extract.account import Account
from usagemart.extract.errors import VendorError
from usagemart.extract.feeds import Run
from usagemart.extract.pacing import Limits
from usagemart.extract.windows import DAY
from usagemart.settings import Settings
from usagemart.sources import vendor_named
from usagemart.warehouse.result import Outcome

DEADLINE_SECONDS = 120


def check(settings: Settings, account: Account) -> Outcome:
    """Fetch yesterday as a load would, so that a check that passes means a load that works."""
    vendor = vendor_named(account.vendor)
    limits = Limits(DEADLINE_SECONDS, settings.request_timeout_seconds)
    api = vendor.connect(replace(account, lookback_days=None), limits)
    now = datetime.now(UTC)
    run = Run(now, since=now.date() - DAY, until=now.date() - DAY)
    outcome = Outcome(account, warnings=api.warnings)
    try:
        for feed in vendor.feeds:
            for job in feed.jobs(api, run, {}):
                outcome.rows += sum(len(batch.rows) for batch in job())
    except VendorError as error:
        outcome.errors.append(str(error))
    return outcome
