"""The tables with which commands end."""

from collections.abc import Sequence
from datetime import datetime
from decimal import Decimal
from typing import TYPE_CHECKING

from usagemart.cli.screen import Screen
from usagemart.folders import DataFolder
from usagemart.report.formats import rounded
from usagemart.warehouse.status import Status

if TYPE_CHECKING:
    from usagemart.warehouse.result import Result


def print_result(screen: Screen, result: "Result", folder: DataFolder) -> None:
    through = {entry.label: entry.data_through for entry in result.status.accounts}
    rows = [
        [
            outcome.account.vendor,
            outcome.account.name,
            "failed" if outcome.errors else "ok",
            f"{outcome.rows:,}",
            str(through.get(outcome.account.label) or "-"),
        ]
        for outcome in result.outcomes
    ]
    if rows:
        screen.say()
        screen.table(["vendor", "account", "result", "rows", "data through"], rows, right=[3])
        screen.say()
    if bills := [
        [b.path, b.accounts or "-", f"{b.rows:,}", *(str(v or "-") for v in b[3:])]
        for b in result.new_bills
    ]:
        screen.say()
        screen.table(["bill", "accounts", "rows", "from", "to", "total"], bills, right=[2])
        screen.say()
    for outcome in result.outcomes:
        for warning in outcome.warnings:
            screen.warn(f"{outcome.account.label}: {warning}")
        if outcome.error:
            screen.error(f"{outcome.account.label}: {outcome.error}")
    for error in result.errors:
        screen.error(error)
    if result.is_published:
        screen.say(f"Published {folder.published}")


def print_status(screen: Screen, status: Status, folder: DataFolder) -> None:
    rows = [
        [
            entry.vendor,
            entry.account,
            "stale" if entry.stale else "fresh" if entry.is_configured else "off",
            _time(entry.last_success),
            str(entry.data_through or "-"),
            entry.last_error or "-",
        ]
        for entry in status.accounts
    ]
    rows += [
        [entry.vendor, entry.account, f"{entry.files} bill(s)", "-", str(entry.data_through), "-"]
        for entry in status.bills
    ]
    if rows:
        header = ["vendor", "account", "state", "last success", "data through", "last error"]
        screen.table(header, rows)
        screen.say()
    screen.say(f"Last published: {_time(status.published_at)} ({folder.published})")
    if stale := [[t.table, _time(t.published_at), t.reason] for t in status.stale_tables]:
        screen.say()
        screen.table(["stale table", "last published", "because"], stale)
        screen.say()
    if status.last_error:
        screen.say(f"The last run failed: {status.last_error}")


def print_spend(screen: Screen, rows: Sequence[tuple[str, str, str, Decimal | None]]) -> None:
    """Print rows of month, vendor, currency and spend as vendors by months."""
    months = sorted({month for month, *_ in rows})
    spend = {(vendor, month): amount or Decimal(0) for month, vendor, _, amount in rows}
    lines = {
        vendor: [spend.get((vendor, month), Decimal(0)) for month in months]
        for vendor in sorted({vendor for vendor, _ in spend})
    }
    lines["total"] = [sum(column, Decimal(0)) for column in zip(*lines.values(), strict=True)]
    screen.say(f"\nSpend by vendor and month, in {rows[0][2]}\n" if rows else "")
    cells = [[vendor, *(rounded(n, 2) for n in amounts)] for vendor, amounts in lines.items()]
    screen.table(["vendor", *months], cells, right=range(1, len(months) + 1))


def _time(moment: datetime | None) -> str:
    return f"{moment:%Y-%m-%d %H:%M} UTC" if moment else "never"
