"""The commands and their flags. This imports nothing slow, so that --help is instant."""

import argparse
import re
from collections.abc import Callable
from datetime import date
from pathlib import Path
from typing import Any

from usagemart.settings import values
from usagemart.sources import VENDORS

EXIT_CODES = (
    "Exit codes: 0 done; 1 a vendor, model or publish failed; 2 bad arguments or settings; "
    "3 another load is running."
)


def parser() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser(
        prog="usagemart",
        description="Exact cost, volume and active-user facts from metered vendors.",
        epilog=EXIT_CODES,
    )
    _add_verbose(top, default=False)
    commands = top.add_subparsers(required=True, metavar="COMMAND")

    _add_pipeline_commands(commands)
    _add_answer_commands(commands)
    _add_zyphr_commands(commands)
    return top


def _add_pipeline_commands(commands: Any) -> None:
    demo = _command(commands, "demo", "run the whole pipeline on simulated vendors; needs no keys")
    demo.add_argument("--folder", type=Path, default=Path("demo"), help="default: demo")

    _command(commands, "init", "write an editable dbt project, settings and inputs to this folder")

    summary = "bring the dbt project up to this release, and keep your edits"
    upgrade = _command(commands, "upgrade", summary, "upgrade.upgrade")
    upgrade.add_argument("--dry-run", action="store_true", help="list the changes, and make none")

    load = _command(commands, "load", "extract, transform, test and publish")
    _add_vendor(load, [*VENDORS, "bills"])
    _add_range(load, "reload")

    transform = _command(commands, "transform", "run dbt and publish, without asking any vendor")
    transform.add_argument(
        "--full-refresh", action="store_true", help="build all anew, incremental models too"
    )
    transform.add_argument(
        "--dry-run", action="store_true", help="show what would change, and publish nothing"
    )

    summary = "copy the data for `dbt build --target dev`, to work beside the scheduled runs"
    _command(commands, "sandbox", summary, "modelling.sandbox")

    close = _command(commands, "close", "book a month's chargeback as it stands", "close.close")
    close.add_argument("month", type=_month, metavar="YYYY-MM")
    how = close.add_mutually_exclusive_group()
    how.add_argument("--force", action="store_true", help="even if its cost is not fully known")
    how.add_argument("--undo", action="store_true", help="reopen the month")

    _add_vendor(_command(commands, "check", "try each configured credential"), [*VENDORS, "bills"])

    status = _command(commands, "status", "show how fresh each account is; exits 1 if one is stale")
    status.add_argument("--json", action="store_true", help="print JSON")

    summary = "delete all that is stored of one account, or of the bills"
    forget = _command(commands, "forget", summary, "forget.forget")
    forget.add_argument("vendor", choices=[*VENDORS, "bills"], type=str.lower)
    forget.add_argument("account", nargs="?", type=str.lower, help="its name, or default")


def _add_answer_commands(commands: Any) -> None:
    alerts = _command(commands, "alerts", "print what needs attention", "answers.alerts")
    alerts.add_argument("--json", action="store_true", help="print JSON")
    alerts.add_argument(
        "--fail-on",
        choices=["info", "warning", "critical"],
        type=str.lower,
        help="exit 1 if an alert has this level or a worse one",
    )

    summary = "show what counts of each billing file, or how one file would be read"
    bills = _command(commands, "bills", summary, "bills.bills")
    bills.add_argument("file", nargs="?", type=Path, metavar="FILE")

    report = _command(commands, "report", "write a self-contained HTML report", "answers.report")
    report.add_argument(
        "--output", type=Path, metavar="FILE", help="default: report.html in the data folder"
    )
    report.add_argument(
        "--month", type=_month, metavar="YYYY-MM", help="default: the latest month with cost"
    )

    query = _command(commands, "query", "run SQL on the published file, read-only", "answers.query")
    query.add_argument("sql", metavar="SQL")
    query.add_argument("--format", choices=["table", "csv", "json"], default="table")

    export = commands.add_parser("export", help="write cost to a file for others")
    formats = export.add_subparsers(required=True, metavar="FORMAT")
    focus = _command(formats, "focus", "write cost as FOCUS 1.2", "answers.export_focus")
    focus.add_argument(
        "--output", type=Path, required=True, metavar="FILE", help=".csv or .parquet"
    )
    summary = "write what each team owes for a month"
    chargeback = _command(formats, "chargeback", summary, "answers.export_chargeback")
    chargeback.add_argument("--month", type=_month, required=True, metavar="YYYY-MM")
    chargeback.add_argument(
        "--output", type=Path, required=True, metavar="FILE", help=".csv or .xlsx"
    )


def _add_zyphr_commands(commands: Any) -> None:
    zyphr = commands.add_parser("zyphr", help="Zyphr's CSV exports and reconciliation")
    actions = zyphr.add_subparsers(required=True, metavar="ACTION")
    export = _command(actions, "export", "save Zyphr's five CSV exports", "commands.zyphr_export")
    export.add_argument(
        "--output",
        type=Path,
        default=Path("zyphr-exports"),
        metavar="FOLDER",
        help="default: zyphr-exports",
    )
    _add_range(export, "export")
    summary = "have Zyphr recount usage, which changes its counters"
    reconcile = _command(actions, "reconcile", summary, "commands.zyphr_reconcile")
    for action in (export, reconcile):
        action.add_argument("--account", type=str.lower, help="needed if there are several")


def _command(group: Any, name: str, summary: str, function: str = "") -> argparse.ArgumentParser:
    """Add a command. Its function is named, so that only the one that runs is imported."""
    command: argparse.ArgumentParser = group.add_parser(name, help=summary, description=summary)
    command.set_defaults(command=function or f"commands.{name}")
    _add_verbose(command, default=argparse.SUPPRESS)
    return command


def _add_verbose(command: argparse.ArgumentParser, default: object) -> None:
    command.add_argument(
        "-v",
        "--verbose",
        action="store_true",
        default=default,
        help="show tracebacks, and what is rebuilt",
    )


def _add_vendor(command: argparse.ArgumentParser, choices: list[str]) -> None:
    command.add_argument(
        "--vendor",
        action="append",
        choices=choices,
        type=str.lower,
        metavar="VENDOR",
        help=f"only this one of {', '.join(choices)}; may be repeated",
    )


def _add_range(command: argparse.ArgumentParser, verb: str) -> None:
    for flag, check, which in [
        ("--since", values.past_day, "first"),
        ("--until", values.day, "last"),
    ]:
        command.add_argument(
            flag, type=_argument(check), metavar="YYYY-MM-DD", help=f"the {which} UTC day to {verb}"
        )


def _month(text: str) -> date:
    """Return a month's first day."""
    if not re.fullmatch(r"[1-9][0-9]{3}-(0[1-9]|1[0-2])", text):
        raise argparse.ArgumentTypeError(f"must be a month such as 2026-01, not {text!r}")
    return date.fromisoformat(f"{text}-01")


def _argument(check: Callable[[str], date]) -> Callable[[str], date]:
    def convert(text: str) -> date:
        try:
            return check(text)
        except ValueError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return convert
