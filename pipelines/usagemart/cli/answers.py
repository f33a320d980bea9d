"""The commands that read the published file."""

import sys
from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from datetime import date
from decimal import Decimal
from pathlib import Path

from usagemart.cli.screen import Screen
from usagemart.errors import BadSettings
from usagemart.folders import DataFolder, draft_of, replace_durably
from usagemart.report import formats
from usagemart.report.alerts import current_alerts, reaches, unchecked
from usagemart.report.period import period_of
from usagemart.report.published import published_file
from usagemart.report.query import run_query
from usagemart.settings import read_settings


def alerts(arguments: Namespace, screen: Screen) -> int:
    with published_file(read_settings().folder) as connection:
        found, caveat = current_alerts(connection), unchecked(connection)
    if arguments.json:
        print(formats.as_json(found))
    elif found:
        rows = [[alert["level"], alert["alert_type"], alert["message"]] for alert in found]
        screen.table(["level", "type", "alert"], rows)
    else:
        screen.say("No alerts.")
    if caveat and not arguments.json:
        screen.note(caveat)
    return int(bool(arguments.fail_on) and reaches(found, arguments.fail_on))


def query(arguments: Namespace, screen: Screen) -> int:
    with published_file(read_settings().folder) as connection:
        names, rows = run_query(connection, arguments.sql)
    if arguments.format == "csv":
        formats.write_csv(sys.stdout, names, rows)
    elif arguments.format == "json":
        print(formats.as_json(dict(zip(names, row, strict=True)) for row in rows))
    else:
        numbers = {n for row in rows for n, v in enumerate(row) if type(v) in (int, float, Decimal)}
        cells = [["NULL" if v is None else formats.as_text(v) for v in row] for row in rows]
        screen.table(names, cells, right=numbers)
    return 0


def report(arguments: Namespace, screen: Screen) -> int:
    folder = read_settings().folder
    screen.say(f"Wrote {write_report(folder, arguments.output, arguments.month)}")
    with published_file(folder) as connection:
        if notice := period_of(connection, arguments.month).notice:
            screen.note(notice)
    return 0


def write_report(folder: DataFolder, output: Path | None = None, month: date | None = None) -> Path:
    from usagemart.report.page import render

    output = output or folder.root / "report.html"
    with published_file(folder) as connection, _writing(output, folder) as draft:
        draft.write_text(render(connection, month), encoding="utf-8")
    return output


def export_focus(arguments: Namespace, screen: Screen) -> int:
    from usagemart.report import focus

    folder, suffix = read_settings().folder, _suffix(arguments.output, focus.SUFFIXES)
    with published_file(folder) as connection, _writing(arguments.output, folder) as draft:
        rows, unpriced = focus.export_focus(connection, draft, suffix)
    screen.say(f"Wrote {rows:,} rows to {arguments.output}")
    if unpriced:
        screen.warn(f"left out {unpriced:,} unpriced row(s), because FOCUS forbids a NULL cost.")
    return 0


def export_chargeback(arguments: Namespace, screen: Screen) -> int:
    from usagemart.report.chargeback import SUFFIXES, chargeback_to_export, write_chargeback_csv
    from usagemart.report.workbook import write_workbook

    folder, suffix = read_settings().folder, _suffix(arguments.output, SUFFIXES)
    with published_file(folder) as connection:
        found = chargeback_to_export(connection, arguments.month)
    with _writing(arguments.output, folder) as draft:
        (write_chargeback_csv if suffix == ".csv" else write_workbook)(found, draft)
    screen.say(
        f"Wrote {len(found.lines):,} lines to {arguments.output}: {found.month:%B %Y}, "
        f"{found.status}, {formats.rounded(found.total.amount, 2)} {found.currency}"
    )
    if not found.is_complete:
        screen.warn("the month's cost is not fully known, and what is unknown is left out.")
    if found.is_simulated:
        screen.warn("all of this data is simulated.")
    return 0


def _suffix(output: Path, allowed: Sequence[str]) -> str:
    if output.suffix.lower() not in allowed:
        raise BadSettings(f"--output must end in {' or '.join(allowed)}.")
    return output.suffix.lower()


@contextmanager
def _writing(output: Path, folder: DataFolder) -> Iterator[Path]:
    """Yield a draft that replaces the output only once it is whole."""
    target = output.resolve()
    if target == folder.published.resolve() or target.is_relative_to(folder.state.resolve()):
        raise BadSettings(f"--output {output} would overwrite usagemart's data.")
    if target.exists() and not target.is_file():
        raise BadSettings(f"--output {output} is not a regular file.")
    with ExitStack() as stack:
        try:
            draft = stack.enter_context(draft_of(target))
        except OSError as error:
            raise BadSettings(f"--output {output} cannot be written: {error.strerror}.") from None
        yield draft
        replace_durably(draft, target)
