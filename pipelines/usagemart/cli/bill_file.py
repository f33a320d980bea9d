"""`usagemart bills FILE`: how one file would be read. It stores nothing, and takes no lock."""

import os
import sys
from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime
from pathlib import Path
from tempfile import TemporaryDirectory

import pyarrow as pa
from duckdb import DuckDBPyConnection as Connection

from usagemart.cli.bill_questions import Questions, print_columns
from usagemart.cli.screen import Screen
from usagemart.errors import BadSettings, Failure
from usagemart.extract.listing import list_bills
from usagemart.settings import Settings, read_settings
from usagemart.settings.writing import add_section
from usagemart.sources.bills.proposal import Proposal, UnknownBill, for_currency, propose
from usagemart.sources.bills.reading import currency, summing
from usagemart.sources.bills.reading.choice import Choice, OtherVendor, choose, is_header
from usagemart.sources.bills.reading.columns import Columns, below_title
from usagemart.sources.bills.reading.reader import NoBill, Reader, failing_by_name
from usagemart.sources.bills.reading.sheets import Sheet, open_sheet
from usagemart.sources.bills.records import BadBill, Content
from usagemart.sources.bills.sections import Rules

NO_DATES = (
    "no column holds dates. Each row needs one date or month, such as 2026-11-03 or November 2026. "
    "If the months are columns, make a row of each. If a cell holds a period, give its start and "
    "its end a column each"
)
NO_AMOUNTS = "no column holds amounts. Each row needs one, such as 1234.50"


@dataclass(frozen=True)
class Bill:
    path: Path
    # Within the folder of bills, or as it would be called there.
    name: str
    rules: Rules
    scratch: Path
    memory_limit_mb: int

    def read(self) -> Content:
        """Its `last_day` is the last that any row pays for."""
        last_days: list[date] = []

        def keep(_: str, rows: pa.Table) -> None:
            if "last_day" in rows.column_names:
                last_days.extend(rows["last_day"].drop_null().unique().to_pylist())

        with closing(Reader(self.rules, [], keep, self.scratch, self.memory_limit_mb)) as reader:
            now = datetime.now(UTC).replace(tzinfo=None)
            content = reader.read(self.path, self.name, now, may_be_empty=False)
        return replace(content, last_day=content.last_day and max([content.last_day, *last_days]))

    @contextmanager
    def opened(self) -> Iterator[tuple[Connection, Sheet]]:
        def is_known(headings: Sequence[str]) -> bool:
            return is_header(self.rules, self.name, headings)

        near = self.rules.near(self.name).values()
        tab = next((section["sheet"] for section in near if "sheet" in section), None)
        with failing_by_name(), summing.connect(self.scratch, self.memory_limit_mb) as connection:
            yield (
                connection,
                open_sheet(connection, self.path, self.scratch / "opened", is_known, tab),
            )

    def with_section(self, proposal: Proposal) -> "Bill":
        sections = {**self.rules.sections, proposal.name: proposal.settings}
        return replace(self, rules=replace(self.rules, sections=sections))


def show(arguments: Namespace, screen: Screen) -> int:
    settings = read_settings()
    screen.redact = settings.redact
    path = _found(arguments.file, settings)
    inside = _within(path, settings.bills_folder)
    name = inside or path.name
    rules = Rules(
        settings.bills,
        settings.team_tag,
        settings.date_order,
        settings.decimal_mark,
        {account.vendor for account in settings.accounts},
        frozenset(list_bills(settings.bills_folder).files),
    )
    with TemporaryDirectory() as scratch:
        bill = Bill(path, name, rules, Path(scratch), settings.memory_limit_mb)
        try:
            return _show(bill, inside, settings, screen)
        except NoBill as reason:
            screen.say(f"{name} would not be read: {reason}.")
            return 0
        except BadBill as error:
            if isinstance(error.__cause__, BrokenPipeError):
                return 0
            raise Failure(error.at(name)) from error


def _show(bill: Bill, inside: str | None, settings: Settings, screen: Screen) -> int:
    try:
        _print_reading(bill, bill.read(), screen)
    except (UnknownBill, OtherVendor) as error:
        is_doubt = isinstance(error, OtherVendor)
        screen.say(f"{bill.name}: {error if is_doubt else 'its format is not known'}.")
        described = _describe(bill, settings, screen)
        if not described:
            return int(is_doubt)
        bill = described
    except BadBill as error:
        if str(error) != currency.UNNAMED:
            raise
        bill = _with_currency(bill, error, settings, screen)
    if bill.name == inside:
        screen.say("\nNothing was stored. `usagemart load` reads the folder.")
    else:
        screen.say(f"\nTo have it loaded, put it at {settings.bills_folder / bill.name}")
    return 0


def _describe(bill: Bill, settings: Settings, screen: Screen) -> Bill | None:
    """Show a file's columns. At a terminal, ask, and return the file as it is read from now on."""
    with bill.opened() as (connection, sheet):
        columns = Columns(connection, below_title(sheet), bill.rules)
        dates = columns.dates()
        amounts = columns.amounts(dates[0].heading if dates else None)
        print_columns(screen, dates, amounts)
        if not dates or not amounts:
            headings = ", ".join(filter(None, columns.sheet.headings))[:2000]
            raise BadBill(f"{NO_AMOUNTS if dates else NO_DATES}. Its headings are {headings}")
        if not _is_at_terminal():
            _print_proposal(propose(columns, bill.name, dates, amounts), screen)
            return None
        questions = Questions(screen, columns, bill.name)
        proposal = questions.section(dates, amounts)
    bill = replace(bill, name=questions.path)
    _offer(bill, proposal, questions, settings, screen)
    return bill


def _with_currency(bill: Bill, error: BadBill, settings: Settings, screen: Screen) -> Bill:
    """A known format may lack only that. Where a section reads the file, it belongs in there."""
    with bill.opened() as (connection, sheet):
        if choose(connection, sheet, bill.name, bill.rules).section:
            raise error
        questions = Questions(screen, Columns(connection, sheet, bill.rules), bill.name)
    proposal = for_currency(bill.name, bill.rules)
    if not _is_at_terminal():
        _print_proposal(proposal, screen)
        raise error
    screen.say(f"{bill.name} names no currency.")
    proposal.settings["currency"] = questions.currency()
    _offer(bill, proposal, questions, settings, screen)
    return bill


def _is_at_terminal() -> bool:
    return bool(sys.stdin and sys.stdin.isatty() and sys.stdout.isatty())


def _print_proposal(proposal: Proposal, screen: Screen) -> None:
    screen.say('\nPut this in .dlt/config.toml, and fill in each "?". At a terminal, this')
    screen.say("command asks you, and writes the section.\n")
    screen.say("\n".join(proposal.lines()))


def _offer(
    bill: Bill, proposal: Proposal, questions: Questions, settings: Settings, screen: Screen
) -> None:
    """Show what a section gives, and write it if the user agrees."""
    try:
        content = _tried(bill, proposal, questions)
    finally:
        screen.say("\n" + "\n".join(proposal.lines()) + "\n")
    choice = _print_reading(bill.with_section(proposal), content, screen)
    screen.say()
    if not questions.confirm("Add this section to .dlt/config.toml?", default=not choice.warning):
        raise Failure("nothing was written.")
    screen.say(
        f"Added [sources.bills.{proposal.name}] to {add_section(settings.root, proposal.lines())}"
    )


def _tried(bill: Bill, proposal: Proposal, questions: Questions) -> Content:
    """Read the file before anything is written, so that no section is left that fails."""
    while True:
        try:
            return bill.with_section(proposal).read()
        except OtherVendor as doubt:
            vendor, called = proposal.settings["vendor"], proposal.settings.get("also_called", [])
            question = f"But {doubt.evidence}. Is all of the file {vendor}'s?"
            if doubt.other in called or not questions.confirm(question, default=False):
                raise Failure(f"{bill.name}: {doubt.evidence}. Nothing was written.") from None
            proposal.settings["also_called"] = [*called, doubt.other]
        except BadBill as error:
            raise Failure(f"{error.at(bill.name)} Nothing was written.") from error


def _print_reading(bill: Bill, content: Content, screen: Screen) -> Choice:
    with bill.opened() as (connection, sheet):
        choice = choose(connection, sheet, bill.name, bill.rules)
        read = choice.headings_read(sheet, bill.rules)
    by = f"[sources.bills.{choice.section}]" if choice.section else f"the format {content.format}"
    screen.say(f"{bill.name} is read by {by}.\n")
    if read:
        screen.table(["column", "from"], [[column, ", ".join(own)] for column, own in read.items()])
        screen.say()
    days = (str(day or "-") for day in (content.first_day, content.last_day))
    screen.table(
        ["accounts", "rows", "from", "to", "total"],
        [[content.accounts or "-", f"{content.row_count:,}", *days, content.total or "-"]],
        right=[1],
    )
    if content.warning:
        screen.warn(f"{bill.name}: {content.warning}.")
    return choice


def _found(given: Path, settings: Settings) -> Path:
    for base in (Path.cwd(), settings.bills_folder, settings.root):
        if (path := base / given.expanduser()).is_file():
            return path
        if path.is_dir():
            raise BadSettings(f"{path} is a folder. Name one of its files.")
    raise BadSettings(f"there is no file {given}, here or in {settings.bills_folder}.")


def _within(path: Path, folder: Path) -> str | None:
    """Either may be reached through a link."""
    for inner, outer in [
        (Path(os.path.normpath(path)), folder),
        (path.parent.resolve() / path.name, folder.resolve()),
    ]:
        with suppress(ValueError):
            return inner.relative_to(outer).as_posix()
    return None
