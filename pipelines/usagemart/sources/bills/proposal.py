"""The section that would read an unknown file, filled in only with what the file proves."""

import glob
import re
import shlex
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import count
from pathlib import PurePosixPath
from typing import Any

import duckdb
from duckdb import DuckDBPyConnection as Connection

from usagemart.quoting import toml
from usagemart.sources.bills.formats.focus import LEGAL_FORM
from usagemart.sources.bills.reading import currency, other_vendors
from usagemart.sources.bills.reading.choice import values_in
from usagemart.sources.bills.reading.columns import Candidate, Columns, Days, below_title
from usagemart.sources.bills.reading.sheets import Sheet
from usagemart.sources.bills.records import BadBill
from usagemart.sources.bills.sections import Rules
from usagemart.sources.bills.vendor_names import words

UNKNOWN = "?"
MOST_HEADINGS = 30
# For each optional setting, the headings that it may mean, the best first. They are only offered.
LIKELY = {
    "account_id": ["(billing)?account(id|number)"],
    "project": ["(subscription|project|workspace)(id)?"],
    "project_name": ["(subscription|project|workspace)name"],
    "product": ["metercategory|service(name)?", "product(name)?", "item|sku|plan|description"],
    "category": ["charge(type|category)", "type|category"],
    "quantity": ["(usage)?quantity|qty|usageamount"],
    "unit": ["(usage)?unit(ofmeasure)?"],
    "tags": ["tags|labels"],
    "team": ["team"],
    "user": ["(user)?email"],
    "model": ["model"],
}


class UnknownBill(BadBill):
    """No format and no section reads a file."""


@dataclass
class Proposal:
    name: str
    settings: dict[str, Any] = field(default_factory=dict)
    # What to put in place of each "?".
    hints: dict[str, str] = field(default_factory=dict)

    def leave_open(self, setting: str, hint: str) -> None:
        self.settings[setting], self.hints[setting] = UNKNOWN, hint

    def settle(self, setting: str, options: Collection[str | None]) -> None:
        """Fill in a setting that has one possible value, unless it is None."""
        named = [option for option in options if option]
        if len(options) != 1:
            self.leave_open(setting, " or ".join(map(toml, named[:8])) or "a heading")
        elif named:
            self.settings[setting] = named[0]

    def lines(self) -> list[str]:
        return [
            f"[sources.bills.{self.name}]",
            *(
                f"{setting} = {_spelt(value)}"
                + (f"  # {self.hints[setting]}" if value == UNKNOWN else "")
                for setting, value in self.settings.items()
            ),
        ]


def refusal(connection: Connection, sheet: Sheet, path: str, rules: Rules) -> UnknownBill:
    sheet = below_title(sheet)
    # Each load meets the file again, so it does not go through all of a large one.
    columns = Columns(connection, sheet, rules).start
    dates: list[Candidate[Days]] = []
    amounts: list[Candidate[Decimal]] = []
    with suppress(duckdb.Error, BadBill):
        dates = columns.dates()
        amounts = columns.amounts(dates[0].heading if dates else None)
    file = "on a copy of it: usagemart bills FILE"
    if "://" not in path:
        file = f"usagemart bills {shlex.quote(f'inputs/bills/{path}')}"
    return UnknownBill(
        "\n".join(
            [
                f"its format is not known. To be asked what it holds, run {file}",
                f'Or put these lines in .dlt/config.toml, and fill in each "{UNKNOWN}":\n',
                *(f"  {line}" for line in propose(columns, path, dates, amounts).lines()),
                f"\nIts headings are {', '.join(filter(None, sheet.headings))[:2000]}.",
            ]
        )
    )


def propose(
    columns: Columns,
    path: str,
    dates: Sequence[Candidate[Days]],
    amounts: Sequence[Candidate[Decimal]],
) -> Proposal:
    proposal = Proposal(_name_for(path, columns.rules))
    if columns.rules.fitting(path, columns.sheet.headings):
        proposal.leave_open("files", "its folder or a pattern, since another section fits too")
    if dates and (vendor := stated_vendor(columns, dates[0].heading)):
        proposal.settings["vendor"] = vendor
    else:
        proposal.leave_open("vendor", "who sent the bill")
    proposal.settle("date", [date.heading for date in dates])
    # Even a file's only numbers may be a quantity, a price or a balance.
    proposal.leave_open("amount", " or ".join(toml(a.heading) for a in amounts[:8]) or "a heading")
    if not any(shows_currency(columns, amount) for amount in amounts):
        proposal.leave_open("currency", "a code of three letters")
    if len(dates) == 1:
        proposal.settle("date_order", dates[0].readings)
        if may_be_months(dates[0]):
            proposal.leave_open("whole_months", "true if each row is for a month, or else false")
    if marks := {mark for amount in amounts for mark in amount.readings if mark}:
        proposal.settle("decimal_mark", sorted(marks))
    proposal.settings |= listed_headings(columns, proposal.settings)
    return proposal


def for_currency(path: str, rules: Rules) -> Proposal:
    """The section for a file of a known format that names no currency."""
    proposal = Proposal(_name_for(path, rules), {"files": glob.escape(path)})
    proposal.leave_open("currency", "a code of three letters")
    return proposal


def stated_vendor(columns: Columns, date: str) -> str | None:
    """Return the one vendor that all rows name. A provider may be only whom the vendor pays."""
    for heading in other_vendors.vendor_headings(columns.headings):
        names = values_in(columns.connection, columns.sheet, heading, date)
        if len(names) == 1 and "provider" not in heading.lower():
            return re.sub(LEGAL_FORM, "", names[0].lower())
    return None


def possible_currencies(columns: Columns, amount: Candidate[Decimal]) -> set[str]:
    return currency.possible([*_signs_above(columns, amount), *filter(None, amount.signs)])


def shows_currency(columns: Columns, amount: Candidate[Decimal]) -> bool:
    """Say whether each row's currency is known with no setting."""
    signs: Sequence[str | None] = amount.signs
    if heading := currency.column_for(columns.cells(), amount.heading):
        signs = [text.upper() for text in columns.texts(heading, 50)] or signs
    # A currency with no rate leaves none possible, and no setting would help.
    return len(currency.possible(_signs_above(columns, amount))) < 2 or all(
        sign and len(currency.possible([sign])) < 2 for sign in signs
    )


def may_be_months(date: Candidate[Days]) -> bool:
    return any(days.are_first_days and not days.are_months for days in date.readings.values())


def likely_columns(columns: Columns, taken: Collection[object]) -> Iterator[tuple[str, str]]:
    """Yield optional settings, each with a heading that it may mean."""
    for setting, patterns in LIKELY.items():
        likely = (
            heading
            for pattern in patterns
            for heading in columns.headings
            if heading not in taken and re.fullmatch(pattern, "".join(words(heading)))
        )
        if heading := next(likely, None):
            yield setting, heading


def listed_headings(columns: Columns, settings: Mapping[str, Any]) -> dict[str, list[str]]:
    """`Date` and `Amount` fit too many files, so such a section lists the file's other headings."""
    known = {setting: value for setting, value in settings.items() if value != UNKNOWN}
    headings = [heading.strip() for heading in columns.sheet.headings if heading.strip()]
    if other_vendors.has_own_headings(known) or len(headings) > MOST_HEADINGS:
        return {}
    return {"headings": headings}


def own_files(name: str, path: str, rules: Rules) -> tuple[str, str]:
    """Return `files` for a section beside one that fits too, and where the file must then be."""
    longest = max(len(section.get("files", "")) for section in rules.near(path).values())
    word = name.partition("_")[0]
    if word in path.lower() and len(word) + 2 > longest:
        return f"*{word}*", path
    return name, f"{name}/{PurePosixPath(path).name}"


def free_name(wanted: str, taken: Collection[str]) -> str:
    """Settings are read in any case, and a name with a dot or a blank would need quotes."""
    name, used = _slug(wanted), {name.lower() for name in taken}
    return next(n for i in count(1) if (n := f"{name}_{i}" if i > 1 else name) not in used)


def _name_for(path: str, rules: Rules) -> str:
    """Each file of a load gets its own, so that all their proposals can be pasted."""
    taken, stem = list(rules.sections), _stem(path)
    for other in sorted(other for other in rules.paths if other < path and _stem(other) == stem):
        taken.append(free_name(_stem(other), taken))
    return free_name(stem, taken)


def _stem(path: str) -> str:
    return _slug(PurePosixPath(path).stem)


def _slug(text: str) -> str:
    return re.sub(r"[^a-z0-9]+", "-", text.lower())[:40].strip("-") or "bill"


def _signs_above(columns: Columns, amount: Candidate[Decimal]) -> list[str]:
    shown = currency.shown_above(columns.cells(), amount.heading)
    return [sign for signs in shown.values() for sign in signs]


def _spelt(value: object) -> str:
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(toml, value))}]"
    return str(value).lower() if isinstance(value, bool) else toml(str(value))
