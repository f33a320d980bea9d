"""Tries a credential on every endpoint that a load needs, and stores nothing."""

import time
from dataclasses import replace
from datetime import UTC, datetime

from usagemart.extract.account import Account
from usagemart.extract.bucket import Bucket
from usagemart.extract.errors import VendorError
from usagemart.extract.feeds import Run
from usagemart.extract.pacing import Limits
from usagemart.extract.windows import DAY
from usagemart.settings import Settings
from usagemart.sources import vendor_named
from usagemart.sources.bills.folder.remote import Patience, Remote
from usagemart.sources.bills.folder.stores import StoreError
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


def check_bucket(settings: Settings, bucket: Bucket) -> str | None:
    """List the bucket, and read the start of its newest file. Return what failed, if anything."""
    deadline = time.monotonic() + min(DEADLINE_SECONDS, settings.deadline_minutes * 60)
    remote, path = Remote(bucket, Patience(settings.request_timeout_seconds, deadline)), bucket.url
    try:
        files = remote.files()
        path = max(files, key=lambda path: files[path].modified_at)
        remote.peek(files[path])
    except StoreError as error:
        return f"{error}." if path == bucket.url else f"{path} cannot be read: {error}."
    return None
