"""The commands that load and operate. Each imports what it needs, so the light ones start fast."""

import gc
from argparse import Namespace
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, date, datetime
from functools import partial
from pathlib import Path

import msgspec

from usagemart.cli import tables
from usagemart.cli.screen import Screen
from usagemart.errors import BadSettings, Failure
from usagemart.extract.account import Account
from usagemart.extract.errors import VendorError
from usagemart.extract.listing import list_bills
from usagemart.extract.windows import Window
from usagemart.folders import DataFolder
from usagemart.settings import Settings, read_settings
from usagemart.sources import VENDORS, vendor_named
from usagemart.transform import project
from usagemart.warehouse.status import current_status, read_status


def demo(arguments: Namespace, screen: Screen) -> int:
    from usagemart.cli.answers import write_report
    from usagemart.demo import SPEND_BY_MONTH, run_demo
    from usagemart.report.published import published_file

    folder = DataFolder(arguments.folder.absolute())
    with screen.progress():
        result = run_demo(Path.cwd(), folder, screen)
    tables.print_result(screen, result, folder)
    if result.has_failed:
        return 1
    with published_file(folder) as connection:
        tables.print_spend(screen, connection.execute(SPEND_BY_MONTH).fetchall())
    screen.say(f"\nAll of this data is simulated.\nTables: {folder.published}")
    screen.say(f"Report: {write_report(folder)}")
    return 0


def init(arguments: Namespace, screen: Screen) -> int:
    written = [is_new for _, is_new in project.init(Path.cwd())]
    kept = f", and kept {written.count(False)} that were there" if not all(written) else ""
    screen.say(f"Wrote {written.count(True)} files{kept}.")
    if project.is_older(Path.cwd()):
        screen.say("The dbt project is from an older release, and was left to `usagemart upgrade`.")
        return 0
    screen.say("Put billing files in inputs/bills/, or copy .dlt/secrets.example.toml to")
    screen.say(".dlt/secrets.toml and add a key. Then run:")
    screen.say("  usagemart check\n  usagemart load")
    return 0


def load(arguments: Namespace, screen: Screen) -> int:
    settings = _settings(screen)
    accounts, reads_bills = _chosen(settings, arguments.vendor)
    for account in accounts:
        _days(arguments, account)
    if settings.folder.is_demo:
        raise BadSettings(
            f"{settings.folder.root} holds the demo's simulated data, which must not mix with "
            "real data. Set USAGEMART__DATA_DIR to another folder."
        )
    return _run(
        screen, settings, accounts, arguments.since, arguments.until, reads_bills=reads_bills
    )


def transform(arguments: Namespace, screen: Screen) -> int:
    if arguments.dry_run:
        from usagemart.cli.modelling import dry_run

        return dry_run(screen, _settings(screen), arguments.full_refresh)
    return _run(screen, _settings(screen), [], None, None, arguments.full_refresh)


def check(arguments: Namespace, screen: Screen) -> int:
    settings = _settings(screen)
    accounts, checks_bills = _chosen(settings, arguments.vendor)
    buckets = settings.buckets if checks_bills else ()
    if not (accounts or buckets):
        unasked = "No bucket is set" if settings.accounts else "No credential is set"
        screen.say(f"{unasked}, and the bills need none.")
        return 0
    from usagemart.load.check import check as check_account
    from usagemart.load.check import check_bucket

    for account in accounts:
        vendor_named(account.vendor)
    outcomes = list(ThreadPoolExecutor(8).map(partial(check_account, settings), accounts))
    for outcome in outcomes:
        screen.say(
            f"{outcome.account.label}: {f'failed: {outcome.error}' if outcome.error else 'ok'}"
        )
        for warning in outcome.warnings:
            screen.warn(f"{outcome.account.label}: {warning}")
    errors = [check_bucket(settings, bucket) for bucket in buckets]
    for bucket, error in zip(buckets, errors, strict=True):
        screen.say(f"{bucket.url}: {f'failed: {error}' if error else 'ok'}")
    return int(any(errors) or any(outcome.errors for outcome in outcomes))


def status(arguments: Namespace, screen: Screen) -> int:
    settings = _settings(screen)
    current = current_status(settings)
    if arguments.json:
        screen.say(msgspec.json.format(msgspec.json.encode(current).decode()))
    else:
        tables.print_status(screen, current, settings.folder)
    return int(current.stale)


def zyphr_export(arguments: Namespace, screen: Screen) -> int:
    account = _zyphr_account(arguments, screen)
    days = _days(arguments, account)
    from usagemart.sources.zyphr import VENDOR, actions

    folder = arguments.output if account.name == "default" else arguments.output / account.name
    try:
        for path in actions.export(VENDOR.connect(account), days, folder):
            screen.say(str(path))
    except VendorError as error:
        raise Failure(f"{account.label}: {error}") from error
    return 0


def zyphr_reconcile(arguments: Namespace, screen: Screen) -> int:
    account = _zyphr_account(arguments, screen)
    from usagemart.extract.columns import to_json
    from usagemart.sources.zyphr import VENDOR, actions

    try:
        answer = actions.reconcile(VENDOR.connect(account))
    except VendorError as error:
        raise Failure(f"{account.label}: {error}") from error
    screen.say(f"Zyphr has reconciled its counters, and answered: {to_json(answer)}")
    return 0


def _settings(screen: Screen) -> Settings:
    settings = read_settings()
    screen.redact = settings.redact
    return settings


def _run(
    screen: Screen,
    settings: Settings,
    accounts: Sequence[Account],
    since: date | None,
    until: date | None,
    full_refresh: bool = False,
    reads_bills: bool = False,
) -> int:
    # Importing makes a great many objects and no garbage, which the collector need not search.
    gc.disable()
    from usagemart.transform.dbt import head_start

    dbt = head_start(settings)
    from usagemart import run

    gc.freeze()
    gc.enable()
    with screen.progress():
        result = run.load(settings, accounts, screen, since, until, full_refresh, reads_bills, dbt)
    tables.print_result(screen, result, settings.folder)
    return result.exit_code


def _chosen(settings: Settings, names: Sequence[str] | None) -> tuple[list[Account], bool]:
    """Return the accounts that --vendor means, and whether it means the bills."""
    vendors = [name for name in names or () if name != "bills"]
    means_bills = not names or "bills" in names
    if names and means_bills and not _has_bills(settings):
        raise BadSettings(f"{settings.bills_folder} holds no bills.")
    if not vendors and (names or not settings.accounts) and _has_bills(settings):
        return [], means_bills
    return _accounts(settings, vendors), means_bills


def _has_bills(settings: Settings) -> bool:
    """Those that were loaded count too, so that a lost folder fails the run and says so."""
    if settings.buckets:
        return True
    listing = list_bills(settings.bills_folder)
    return bool(listing.files or listing.unreadable or read_status(settings.folder).bills)


def _accounts(settings: Settings, vendors: Sequence[str] | None) -> list[Account]:
    """Return the accounts of the named vendors, or of all, and refuse if one has none."""
    configured = {account.vendor for account in settings.accounts}
    missing = [vendor for vendor in vendors or () if vendor not in configured]
    if missing or not configured:
        example = (missing or list(VENDORS))[0]
        raise BadSettings(
            f"no credential is set for {' or '.join(missing) or 'any vendor'}. "
            f"Put one in {settings.root / '.dlt' / 'secrets.toml'}:\n\n"
            f'  [sources.{example}]\n  api_key = "..."\n\n'
            f"or in the environment, as SOURCES__{example.upper()}__API_KEY. "
            f"The vendors are {', '.join(VENDORS)}. The demo needs no key, "
            f"and nor do billing files in {settings.bills_folder}."
        )
    return [account for account in settings.accounts if account.vendor in (vendors or VENDORS)]


def _days(arguments: Namespace, account: Account) -> Window:
    """Return the days that --since and --until mean for an account, if they mean any."""
    today = datetime.now(UTC).date()
    days = Window(arguments.since or account.first_day(today), min(arguments.until or today, today))
    if days.first > days.last:
        start = "--since" if arguments.since else f"the start date of {account.label},"
        raise BadSettings(f"--until {days.last} is before {start} {days.first}.")
    return days


def _zyphr_account(arguments: Namespace, screen: Screen) -> Account:
    accounts = {account.name: account for account in _accounts(_settings(screen), ["zyphr"])}
    name = arguments.account or (next(iter(accounts)) if len(accounts) == 1 else None)
    if name not in accounts:
        raise BadSettings(f"name a Zyphr account with --account: {', '.join(accounts)}.")
    return accounts[name]
