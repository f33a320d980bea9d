"""Shows an unknown file's columns, and asks for what the file does not prove."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from decimal import Decimal
from typing import Any, TypeVar

from usagemart.cli.screen import Screen
from usagemart.errors import Failure
from usagemart.extract.currencies import CURRENCIES
from usagemart.sources.bills import proposal as proposals
from usagemart.sources.bills.proposal import Proposal
from usagemart.sources.bills.reading import other_vendors
from usagemart.sources.bills.reading.columns import Candidate, Columns, Days
from usagemart.sources.bills.sections import plain
from usagemart.sources.bills.vendor_names import KNOWN, known_as, usual_name

Answer = TypeVar("Answer")
Dates = Sequence[Candidate[Days]]
Amounts = Sequence[Candidate[Decimal]]
MEANINGS = {"mdy": "month first", "dmy": "day first", ".": "a point", ",": "a comma"}


def print_columns(screen: Screen, dates: Dates, amounts: Amounts) -> None:
    if dates:
        screen.say()
        rows = [
            [str(n), date.heading, str(days.first), str(days.last), _remark(date, order)]
            for n, date in enumerate(dates, 1)
            for order, days in date.readings.items()
        ]
        _table(screen, ["", "possible date", "from", "to"], rows)
    if amounts:
        screen.say()
        rows = [
            [str(n), amount.heading, _number(total), _remark(amount, mark)]
            for n, amount in enumerate(amounts, 1)
            for mark, total in amount.readings.items()
        ]
        _table(screen, ["", "possible amount", "total"], rows, right=[2])


class Questions:
    """Enter alone never chooses an amount, a currency or a vendor."""

    def __init__(self, screen: Screen, columns: Columns, path: str) -> None:
        self._screen, self._columns = screen, columns
        # Where the file must be within the folder, for the section to read it.
        self.path = path

    def section(self, dates: Dates, amounts: Amounts) -> Proposal:
        self._screen.say()
        date = dates[0] if len(dates) == 1 else self._pick("Which column is the date?", dates)
        order = self._way("Does the day or the month come first?", date.readings)
        amount = self._pick("Which column is what you pay?", amounts)
        mark = self._way("Which is the decimal mark?", amount.readings)
        settings: dict[str, Any] = {"date": date.heading, "amount": amount.heading}
        settings |= self._currency(amount)
        settings = self._vendor(date.heading) | settings
        settings |= {"date_order": order, "decimal_mark": mark}
        settings |= self._length(date, dates, order)
        for setting, heading in proposals.likely_columns(self._columns, settings.values()):
            texts = ", ".join(text[:30] for text in self._columns.texts(heading, 3))
            if texts and self.confirm(f"Is {heading!r} ({texts}) the {setting}?", default=True):
                settings[setting] = heading
        settings = {setting: value for setting, value in settings.items() if value}
        settings |= proposals.listed_headings(self._columns, settings)
        rules = self._columns.rules
        name = proposals.free_name(settings.get("vendor", "vendors"), rules.sections)
        if rules.fitting(self.path, self._columns.sheet.headings):
            files, self.path = proposals.own_files(name, self.path, rules)
            settings = {"files": files} | settings
        return Proposal(name, settings)

    def confirm(self, question: str, default: bool | None = None) -> bool:
        answers = {"y": True, "yes": True, "n": False, "no": False, "": default}
        shown = {True: "Y/n", False: "y/N", None: "y/n"}[default]
        return self._ask(f"{question} [{shown}]", lambda a: answers.get(a.lower()), "Type y or n.")

    def _ask(self, question: str, meaning: Callable[[str], Answer | None], hint: str) -> Answer:
        try:
            while (answer := meaning(self._screen.ask(question).strip())) is None:
                self._screen.say(hint)
        except EOFError:
            self._screen.say()
            raise Failure("nothing was written.") from None
        return answer

    def _pick(self, question: str, candidates: Sequence[Candidate[Any]]) -> Candidate[Any]:
        answers = {plain(candidate.heading): candidate for candidate in candidates}
        answers |= {str(n): candidate for n, candidate in enumerate(candidates, 1)}
        numbers = "1" if len(candidates) == 1 else f"1-{len(candidates)}"
        hint = "Type its number or its heading. Ctrl-D leaves."
        return self._ask(f"{question} [{numbers}]", lambda a: answers.get(plain(a)), hint)

    def _way(self, question: str, readings: Mapping[str | None, object]) -> str | None:
        if len(readings) == 1:
            return next(iter(readings))
        ways = [way for way in readings if way]
        answers = {way: way for way in ways}
        answers |= {
            word: way
            for way in ways
            for word in MEANINGS[way].split()
            if word not in ("a", "first")
        }
        shown = " or ".join(word for word in answers if word not in ways)
        return self._ask(
            f"{question} [{shown}]", lambda a: answers.get(a.lower()), f"Type {shown}."
        )

    def _currency(self, amount: Candidate[Decimal]) -> dict[str, str]:
        if proposals.shows_currency(self._columns, amount):
            return {}
        codes = proposals.possible_currencies(self._columns, amount) or CURRENCIES
        return {"currency": self.currency(codes, self._columns.headings)}

    def currency(self, codes: Collection[str] = CURRENCIES, headings: Sequence[str] = ()) -> str:
        answers = {plain(text): text for text in [*headings, *codes]}
        column = ", or the heading of a column that holds it" if headings else ""
        hint = f"Type one of {', '.join(sorted(codes))}{column}."
        question = "Which currency is it in? [a code of three letters]"
        return self._ask(question, lambda a: answers.get(plain(a)), hint)

    def _vendor(self, date: str) -> dict[str, str]:
        if vendor := proposals.stated_vendor(self._columns, date):
            return {"vendor": vendor}
        for heading in other_vendors.vendor_headings(self._columns.headings):
            names = ", ".join(text[:30] for text in self._columns.texts(heading, 3))
            if names and self.confirm(f"Does {heading!r} ({names}) say whom you pay?"):
                return {"vendor_column": heading}
        vendor = self._ask("Which vendor do you pay?", _name, "Type a name, such as acme.")
        return {"vendor": self._usual(vendor)}

    def _usual(self, vendor: str) -> str:
        sections = self._columns.rules.sections.values()
        for name in [*KNOWN, *(s["vendor"].lower() for s in sections if "vendor" in s)]:
            if usual_name(name) == usual_name(vendor):
                question = f"Its usual name is {name}. Use that?"
                return name if name == vendor or self.confirm(question, default=True) else vendor
        # Under another name, the same money would count again beside the vendor's API or files.
        known = known_as(vendor)
        return known if known and self.confirm(f"Is this part of what {known} bills?") else vendor

    def _length(self, date: Candidate[Days], dates: Dates, order: str | None) -> dict[str, Any]:
        for end in (other.heading for other in dates if other is not date):
            if self._columns.has_ends(date.heading, end, order) and self.confirm(
                f"Is {end!r} the end of the time that a row pays for?"
            ):
                return {"end_date": end}
        days = date.readings[order]
        if days.are_first_days and not days.are_months:
            return {
                "whole_months": self.confirm("All rows are dated the 1st. Is each for a month?")
            }
        return {}


def _name(answer: str) -> str | None:
    return " ".join(answer.lower().split()) if re.search(r"[^\W\d_]", answer) else None


def _number(total: Decimal) -> str:
    """Give every digit, and at least two after the point."""
    whole, _, fraction = f"{total:,f}".partition(".")
    return f"{whole}.{fraction.rstrip('0'):0<2}"


def _remark(candidate: Candidate[Any], way: str | None) -> str:
    remarks = [" ".join(sorted(filter(None, candidate.signs)))]
    if way and len(candidate.readings) > 1:
        remarks += [
            f"if the decimal mark is {MEANINGS[way]}" if way in ".," else f"if {MEANINGS[way]}"
        ]
    if candidate.unreadable:
        remarks += [f"without {candidate.unreadable:,} cell(s) that cannot be read"]
    return ", ".join(filter(None, remarks))


def _table(
    screen: Screen, header: list[str], rows: list[list[str]], right: Sequence[int] = ()
) -> None:
    if any(row[-1] for row in rows):
        screen.table([*header, "note"], rows, right)
    else:
        screen.table(header, [row[:-1] for row in rows], right)
