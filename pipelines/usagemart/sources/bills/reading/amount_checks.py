"""Looks at what a section leaves unread, for signs that its amounts are not what the user pays.

The file fails where it contradicts the section. Where it only may, the run warns.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import duckdb

from usagemart.extract.currencies import CURRENCIES
from usagemart.quoting import literal, toml
from usagemart.sources.bills.reading import currency
from usagemart.sources.bills.reading.cells import Cells
from usagemart.sources.bills.reading.sheets import Sheet
from usagemart.sources.bills.records import BadBill
from usagemart.sources.bills.sections import Rules, Section, plain
from usagemart.sources.bills.vendor_names import words

SCALE = re.compile(
    r"(?i:\b(in\W+(\w{3}\W+)?(thousands?|millions?|cents|pence|tausend|tsd|mio)|en milliers)\b)"
    r"|(?<![\d.,])(?<!\d['’ ])000['’]?s?(?![\w.,-])|\b[kT](USD|EUR|GBP|CHF|SEK|[$€£])(?!\w)"
)
MONEY_WORDS = {"amount", "amounts", "cost", "costs", "figures", "values", "beträge", "montants"}
MARK_HEADING = re.compile(r".*(status|state|type|kind|category|indicator)")
SIDE_HEADING = re.compile(r"(debitcredit|creditdebit|drcr|crdr|sollhaben).*|dc")
DEBITS, CREDITS = {"dr", "d", "debit", "soll"}, {"cr", "c", "credit", "haben"}
VOID = {"void", "voided", "storniert"}
MAYBE_UNPAID = {
    *("cancelled", "canceled", "declined", "deleted", "draft", "failed", "refunded", "reversed"),
    *("refund", "credit note", "credit memo", "gutschrift", "credit", "cr"),
}
INVOICE = re.compile(r"(invoice|bill|order|receipt|document|rechnungs?)(id|no|nr|num|number|ref)?")
MOST_COMPARED = 20


def check_amounts(sheet: Sheet, settings: Section, rules: Rules) -> str | None:
    """Return a warning, if there is cause for one."""
    file = _File(sheet, Cells(sheet, settings, rules, is_lenient=True), settings["amount"])
    checks = (_scale, _currencies, _marks, _credit_column, _repeats, _sign)
    return "; ".join(warning for check in checks for warning in check(file)) or None


@dataclass(frozen=True)
class _File:
    sheet: Sheet
    cells: Cells
    amount: str

    def others(self) -> Iterator[tuple[str, set[str]]]:
        """Yield the other columns' headings, each with its first cells in lower case."""
        names = list(map(plain, self.sheet.headings))
        for n, heading in enumerate(self.sheet.headings):
            if names[n] not in ("", plain(self.amount)) and names.count(names[n]) == 1:
                yield heading, self.start(n)

    def start(self, n: int) -> set[str]:
        return {row[n].strip().lower() for row in self.sheet.sample if n < len(row)} - {""}

    def query(self, sql: str, **columns: str) -> list[tuple[Any, ...]]:
        """`sql` reads `dated`, which has `amount` and these columns of each row with a date."""
        named = "".join(f", {cell} as {name}" for name, cell in columns.items())
        date = self.cells.text(self.cells.settings["date"])
        dated = (
            f"select {self.cells.number(self.amount)} as amount {named} "
            f"from {self.sheet.source(True)} where regexp_matches({date}, '\\d')"
        )
        # Summing the file finds the same damage, and names the line.
        with suppress(duckdb.InvalidInputException, duckdb.OutOfRangeException):
            return self.sheet.connection.execute(f"with dated as ({dated}) {sql}").fetchall()
        return []


def _scale(file: _File) -> Iterator[str]:
    for text in [file.amount, *file.cells.lines_above]:
        if SCALE.search(text):
            said = repr(text.strip(' ",;|\t')[:80])
            rest = set(words(SCALE.sub("", text))) - {"all", "in"}
            if text == file.amount or not rest or rest & MONEY_WORDS or currency.signs_in(text):
                raise BadBill(f"{said} says that its amounts are not in whole units. Convert them")
            yield f"its amounts are read in whole units, though its title says {said}"


def _currencies(file: _File) -> Iterator[str]:
    given = file.cells.settings.get("currency", "").upper()
    if given not in CURRENCIES or currency.possible(currency.signs_in(file.amount)) == {given}:
        return
    for heading, start in file.others():
        own = set(words(heading)) - set(words(file.amount))
        is_about_amount = bool(own) and own <= {"unit", "currency", "code", "iso", "cur", "curr"}
        may_hold_codes = is_about_amount or any(cell.upper() in CURRENCIES for cell in start)
        if not may_hold_codes or heading == currency.column_for(file.cells, file.amount):
            continue
        rows = file.query(
            "select distinct upper(code) from dated where code is not null limit 50",
            code=file.cells.text(heading),
        )
        codes = {code for (code,) in rows}
        if codes - {given} and all(currency.is_code(code) for code in codes):
            said = f"the column {heading!r} says {min(codes - {given})}"
            advice = f"currency = {toml(heading)}"
            if is_about_amount:
                raise BadBill(f"{said}, but the setting `currency` is {given}. Give it {advice}")
            yield f"it is read in {given}, though {said}. If that is the amount's, set {advice}"


def _marks(file: _File) -> Iterator[str]:
    """Find rows that count as cost, though a cell calls them credits or void."""
    for heading, start in file.others():
        name = "".join(words(heading))
        # A card may be a debit or a credit card, and a grade may be C or D.
        is_side = bool(SIDE_HEADING.fullmatch(name))
        is_side |= bool(start & {"dr", "cr"}) and start <= DEBITS | CREDITS
        if not (is_side or MARK_HEADING.fullmatch(name)):
            continue
        wrong = CREDITS if is_side else VOID
        marks = ", ".join(map(literal, sorted(wrong | MAYBE_UNPAID)))
        for mark, count, total, has_negatives in file.query(
            "select mark, count(*), sum(amount), min(min(amount)) over () < 0 from dated "
            f"group by mark qualify lower(mark) in ({marks}) and sum(amount) > 0 order by mark",
            mark=file.cells.text(heading),
        ):
            rows = f"{count:,} row(s) with {mark!r} in {heading!r}"
            # Where some amounts are negative, another row may take this one back.
            if mark.lower() in wrong and not has_negatives:
                advice = "Give those amounts a minus sign" if is_side else "Delete those rows"
                raise BadBill(f"{rows} would count as a cost of {_shown(total)}. {advice}")
            yield f"{rows} count as a cost of {_shown(total)}"


def _credit_column(file: _File) -> Iterator[str]:
    if not {"debit", "debits", "soll"} & set(words(file.amount)):
        return
    for heading, _ in file.others():
        if {"credit", "credits", "haben"} & set(words(heading)) and file.query(
            "from dated where regexp_matches(credit, '[1-9]') limit 1",
            credit=file.cells.text(heading),
        ):
            yield f"the amounts in {heading!r} are not taken off"


def _repeats(file: _File) -> Iterator[str]:
    """Find an invoice's total that stands on each of its lines."""
    is_total = bool({"total", "invoice"} & set(words(file.amount)))
    invoice = next((h for h, _ in file.others() if INVOICE.fullmatch("".join(words(h)))), None)
    if not (invoice or is_total):
        return
    key = invoice or file.cells.settings["date"]

    def holds_for_each(condition: str, **columns: str) -> bool:
        groups = (
            f"select {condition} as holds from dated where key is not null and amount != 0 "
            "group by key having count(*) > 1"
        )
        sql = f"select bool_and(coalesce(holds, false)) from ({groups})"
        return file.query(sql, key=file.cells.text(key), **columns) == [(True,)]

    if not holds_for_each("min(amount) = max(amount)"):
        return
    said = f"{file.amount!r} is the same on all lines of one {key!r}"
    numbers = [h for h, start in file.others() if all(re.search(r"\d", cell) for cell in start)]
    for heading in numbers[:MOST_COMPARED] if is_total else ():
        try:
            line = file.cells.number(heading)
        except BadBill:
            continue
        if holds_for_each("sum(line) = min(amount)", line=line):
            raise BadBill(f"{said}, and is the sum of their {heading!r}. Take that as the amount")
    if invoice:
        yield f"{said}, and counts once for each line"


def _sign(file: _File) -> Iterator[str]:
    start = file.start(list(map(plain, file.sheet.headings)).index(plain(file.amount)))
    # This spares most files a pass.
    if start and all(re.fullmatch(r"[$€£]?[\d.,]+", cell) for cell in start):
        return
    if file.query("select sum(amount) from dated having sum(amount) < 0"):
        yield "its total is negative, and lowers your cost. If these are charges, reverse the signs"


def _shown(total: Decimal) -> str:
    return f"{total.normalize():f}"
