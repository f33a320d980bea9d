"""Fetches all accounts side by side, and commits their batches as they complete."""

import logging
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from duckdb import DuckDBPyConnection as Connection

from usagemart.errors import Failure, root_cause
from usagemart.extract.account import Account
from usagemart.extract.errors import AccountDown, VendorError
from usagemart.extract.feeds import Job, Run
from usagemart.extract.pacing import Limits
from usagemart.listener import Listener
from usagemart.load import clock, raw
from usagemart.load.inbox import Inbox
from usagemart.settings import Settings
from usagemart.sources import vendor_named
from usagemart.warehouse import records
from usagemart.warehouse.result import Outcome

WINDOWS_PER_ACCOUNT = 4

log = logging.getLogger(__name__)


class Fetcher:
    """One account's share of a run. Whatever goes wrong in it stays in its outcome."""

    def __init__(self, connection: Connection, account: Account, run: Run, limits: Limits) -> None:
        vendor = vendor_named(account.vendor)
        progress = records.progress(connection, account)
        self.api = vendor.connect(account, limits)
        self.outcome = Outcome(account, warnings=self.api.warnings)
        recall = partial(raw.stored_rows, connection, account)
        self.jobs = [
            job
            for feed in vendor.feeds
            for job in feed.jobs(self.api, run, progress[feed.name], recall)
        ]
        self.finished: list[Job] = []
        self.pool = ThreadPoolExecutor(WINDOWS_PER_ACCOUNT)

    def work(self, job: Job, inbox: Inbox) -> None:
        try:
            for batch in job():
                inbox.put(self.api.account.vendor, batch)
        except Exception as error:
            log.debug("%s failed", self.api.account.label, exc_info=True)
            if isinstance(error, AccountDown):
                self.api.give_up(error)
            cause = str(error) if isinstance(error, VendorError) else f"unexpected {error!r}"
            if not (isinstance(error, AccountDown) and self.outcome.errors):
                self.outcome.errors.append(cause)
        finally:
            self.finished.append(job)
            inbox.finish_job()


def extract(
    connection: Connection,
    settings: Settings,
    accounts: Sequence[Account],
    run: Run,
    listener: Listener,
) -> list[Outcome]:
    """Load the accounts into the raw tables, and record how it went."""
    for label in records.register_accounts(connection, settings.accounts):
        listener.warn(f"{label} no longer has a credential. Its data stays as it is.")
    listener.step(f"Fetching {', '.join(account.label for account in accounts)}")
    limits = Limits(
        settings.deadline_minutes * 60, settings.request_timeout_seconds, settings.concurrency
    )
    limits.clock = clock.clock_of(connection, run)
    fetchers = {account: Fetcher(connection, account, run, limits) for account in accounts}
    inbox = Inbox(sum(len(fetcher.jobs) for fetcher in fetchers.values()), limits.stopped)
    try:
        for fetcher in fetchers.values():
            for job in fetcher.jobs:
                fetcher.pool.submit(fetcher.work, job, inbox)
        _store_all(connection, settings, fetchers, inbox, listener)
    finally:
        limits.stopped.set()
        for fetcher in fetchers.values():
            fetcher.pool.shutdown(wait=False, cancel_futures=True)

    outcomes = [fetcher.outcome for fetcher in fetchers.values()]
    for outcome in outcomes:
        outcome.errors = [settings.redact(error) for error in outcome.errors]
        # Once an account is down, its optional feeds only repeat the reason.
        outcome.warnings = [
            settings.redact(warning)
            for warning in outcome.warnings
            if not any(error in warning for error in outcome.errors)
        ]
    records.save_run(connection, run, outcomes)
    clock.mend(connection, run, limits.clock, listener)
    return outcomes


def _store_all(
    connection: Connection,
    settings: Settings,
    fetchers: dict[Account, Fetcher],
    inbox: Inbox,
    listener: Listener,
) -> None:
    taken_at = time.monotonic()
    while (taken := inbox.take(since=taken_at)) is not None:
        taken_at = time.monotonic()
        while taken:
            vendor, batches = taken.popitem()
            try:
                raw.land(connection, settings, vendor, batches)
            except Exception as error:
                raise Failure(
                    f"{vendor} could not be stored in {settings.folder.working}: "
                    f"{root_cause(error)}. What was stored before is kept."
                ) from error
            for account, fetcher in fetchers.items():
                if account.vendor == vendor:
                    fetcher.outcome.rows += sum(
                        len(batch.rows) for batch in batches if batch.account == account.name
                    )
            del batches
        for account, fetcher in fetchers.items():
            done, rows = len(fetcher.finished), fetcher.outcome.rows
            listener.fetched(account.label, done, len(fetcher.jobs), rows)
