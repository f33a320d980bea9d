"""The commands with which models are tried beside the scheduled runs."""

from argparse import Namespace
from collections.abc import Sequence
from decimal import Decimal

from usagemart.cli.screen import Screen
from usagemart.dry_run import dry_run as try_transform
from usagemart.report.differences import Differences, Spend
from usagemart.report.formats import as_text, rounded
from usagemart.settings import Settings, read_settings
from usagemart.transform.sandbox import has_dev_target, make_sandbox

AMOUNTS = ["now", "would be", "change"]


def sandbox(arguments: Namespace, screen: Screen) -> int:
    settings = read_settings()
    screen.redact = settings.redact
    path = make_sandbox(settings, screen)
    screen.say(f"Copied the data to {path}")
    if not (settings.root / "dbt_project").is_dir():
        screen.say("`usagemart init` writes a dbt project to edit. Then, in dbt_project/:")
    elif not has_dev_target(settings):
        screen.say("dbt_project/profiles.yml has no target dev, which `usagemart upgrade` adds.")
        screen.say("Until then, in dbt_project/:")
        screen.say("  USAGEMART_WORKING_FILE=../sandbox/warehouse.duckdb dbt build")
        return 0
    else:
        screen.say("To build your models on it, in dbt_project/:")
    screen.say("  dbt build --target dev")
    return 0


def dry_run(screen: Screen, settings: Settings, full_refresh: bool) -> int:
    with screen.progress():
        differences, errors = try_transform(settings, screen, full_refresh)
    _print(screen, differences)
    for error in errors:
        screen.error(error)
    screen.say("\nThis was a dry run, and nothing was published.")
    return int(bool(errors))


def _print(screen: Screen, differences: Differences) -> None:
    spend = [
        [f"{month:%Y-%m}", vendor, _spend(old), _spend(new), _change_of_spend(old, new)]
        for month, vendor, old, new in differences.spend
    ]
    closed = [
        [
            f"{month:%Y-%m}",
            team or "-",
            vendor,
            rounded(old, 2),
            rounded(new, 2),
            _signed(new - old),
        ]
        for month, team, vendor, old, new in differences.closed_months
    ]
    _section(screen, "Spend by month and vendor", ["month", "vendor", *AMOUNTS], spend)
    title = "To be restated of the closed months, which stay as booked"
    _section(screen, title, ["month", "team", "vendor", *AMOUNTS], closed)
    _section(screen, "Tables and columns", ["table", "what would change"], differences.tables)


def _section(screen: Screen, title: str, header: list[str], rows: Sequence[Sequence[str]]) -> None:
    screen.say(f"\n{title}:\n" if rows else f"\n{title}: no change.")
    if rows:
        screen.table(header, rows, right=[n for n, name in enumerate(header) if name in AMOUNTS])


def _spend(spend: Spend | None) -> str:
    if not spend:
        return "none"
    if spend.amount is None:
        return "unpriced"
    return f"{spend.currency} {rounded(spend.amount, 2)}{' + unpriced' * spend.has_unpriced_use}"


def _change_of_spend(old: Spend | None, new: Spend | None) -> str:
    before, after = (side.amount if side else Decimal(0) for side in (old, new))
    if before is None or after is None or (old and new and old.currency != new.currency):
        return rounded(None)
    return _signed(after - before)


def _signed(change: Decimal) -> str:
    """Less than a cent is shown in full, so that no change reads as none."""
    text = as_text(change) if 0 < abs(change) < Decimal("0.01") else rounded(change, 2)
    return f"+{text}" if change > 0 else text
