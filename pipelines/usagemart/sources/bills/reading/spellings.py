"""Reads the numbers and dates that a quick cast leaves, as the inputs' are read.

Each different text of a column is read once, in Python, and SQL looks the result up.
"""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import chain, count
from typing import NamedTuple

import pyarrow as pa

from usagemart.sources.bills.reading.sheets import Sheet
from usagemart.sources.bills.records import BadBill
from usagemart.spreadsheets import dates, numbers
from usagemart.spreadsheets.values import as_typed

MOST_SPELLINGS = 2_000_000
# A cast would take the point for a decimal mark, and it may be for thousands.
TWO_NUMBERS = r" *[-+]?[1-9]\d{0,2}\.\d{3} *"
GROUPED = r" *-?[1-9]\d{0,2}(\.\d{3})+ *"
HAS_POINT = r"[^eE]*\.[^eE]*"
_numbers = count()

# What was read from one text, as text that SQL can cast.
Fields = Mapping[str, object]


@dataclass(frozen=True)
class Spellings:
    """A column's texts are the values of an enum, which DuckDB finds by hash with no join."""

    cell: str
    name: str | None = None
    # Matches the texts that a quick cast would misread.
    misread: str | None = None

    def of(self, field: str) -> str:
        """SQL for one field of what was read from a cell: `value`, `cause` and so on."""
        if not self.name:
            return "null::varchar"
        position = f"enum_code(try_cast({self.cell}::varchar as {self.name}))::bigint + 1"
        return f"getvariable('{self.name}_{field}')[{position}]"


def read_numbers(
    sheet: Sheet,
    n: int,
    others: Sequence[int],
    declared: str | None,
    assumed: str | None,
    is_known_format: bool,
) -> Spellings:
    """The section's decimal mark comes first, then the column's, the others' and the assumed."""
    [texts] = _distinct(sheet, [_unless_plain(n)])
    typed = {text: as_typed(text) for text in texts}
    shown = numbers.marks_shown(typed.values())
    is_continental = declared == "." and sheet.delimiter == ";" and _has_dotted_dates(sheet)
    if (
        (is_continental or not declared)
        and not shown
        and any(map(numbers.is_ambiguous, typed.values()))
    ):
        found = _distinct(sheet, [_unless_plain(k) for k in {n, *_number_columns(sheet, others)}])
        shown = numbers.marks_shown(as_typed(text) for column in found for text in column)
    mark = declared or (min(shown) if len(shown) == 1 else None)
    if not mark and not shown:
        is_english = any(map(numbers.is_english, typed.values()))
        mark = assumed or ("." if is_english else None)
        # Only a plain number's point is taken on trust.
        if not mark and sheet.delimiter != ";":
            typed = {k: f"{k}e0" if re.fullmatch(TWO_NUMBERS, k) else v for k, v in typed.items()}

    is_in_doubt = is_continental and "." not in shown
    # A spreadsheet that expects commas makes 13.493.776 of 1.3493776, and leaves 0.5 as it is.
    has_commas = any("," in text for text in texts)
    had_points = not declared and not has_commas and (is_known_format or "." in shown)

    def read(text: str) -> Fields:
        if had_points and re.fullmatch(GROUPED, text) and (mark == "," or text.count(".") > 1):
            raise ValueError(
                "may have lost its decimal point in a spreadsheet. Use the file as it was "
                'downloaded, or give its section decimal_mark = "," if the points mark thousands'
            )
        if is_in_doubt and numbers.is_ambiguous(typed[text]):
            raise ValueError(
                "is ambiguous: the section has decimal_mark = '.', but semicolons and dates with "
                'dots mostly go with ",". Write it with two or four decimals, or change the setting'
            )
        value, sign = numbers.amount(typed[text], mark, is_declared=bool(declared))
        return {"value": _within_a_decimal(value), "sign": sign}

    misread = HAS_POINT if declared == "," else TWO_NUMBERS if mark != "." or is_in_doubt else None
    return _stored(sheet, n, texts, read, ("value", "sign"), misread)


class Orders(NamedTuple):
    """What to assume, in turn, of dates that do not show their order."""

    written: str | None = None
    general: str | None = None
    usual: str | None = None


def read_dates(sheet: Sheet, n: int, declared: str | None, assumed: Orders) -> Spellings:
    """The section's order comes first, then the file's own, and last those assumed, in turn."""
    columns = _date_columns(sheet, n)
    left = [f"if(from_iso(c{k}::varchar) is null, c{k}::varchar, null)" for k in columns]
    found = dict(zip(columns, _distinct(sheet, left), strict=True))
    typed = {text: as_typed(text) for text in found[n]}
    is_year_first = "ymd" in (declared, *assumed)
    possible = dates.possible_orders(typed.values(), is_year_first)
    by_column = [list(map(as_typed, texts)) for texts in found.values()]
    narrower = dates.possible_orders(chain(*by_column), is_year_first)
    is_contradicted = len(possible) > 1 and bool(narrower) and declared in possible - narrower
    possible = narrower or possible
    proved = declared or (min(possible) if len(possible) == 1 else None)
    order = proved or next((order for order in assumed if order in possible), None)
    if not proved and order and (assumed.written or assumed.usual):
        order = _order_of_report(sheet, by_column, order, assumed)
    months = dates.months_among(typed.values())

    def read(text: str) -> Fields:
        if month := months.get(typed[text]):
            return {"value": month, "is_month": True}
        if is_contradicted:
            raise ValueError(
                f"is beside dates that contradict the setting date_order = {declared!r}"
            )
        return {"value": dates.moment(typed[text], order, bool(proved), bool(declared))}

    return _stored(sheet, n, found[n], read, ("value", "is_month"))


def _order_of_report(sheet: Sheet, columns: list[list[str]], order: str, assumed: Orders) -> str:
    """A vendor's daily report may have been saved again by a spreadsheet with another order."""
    meant = {text: days for text in chain(*columns) if len(days := dates.days_meant(text)) > 1}
    shown = dates.order_of_days(columns)
    if not meant or shown == order or (not shown and order in (assumed.written, assumed.general)):
        return order
    # As the vendor writes them, first days may be those of a report by month.
    is_monthly = assumed.written and all(dates.moment(text, order).day == 1 for text in meant)
    order = shown if shown and not is_monthly else order
    sheet.warnings.append(
        f"{min(meant)!r} is read as {dates.moment(min(meant), order).date()}"
        f"{', which gives successive days' * (order == shown)}. If that is wrong, use the file as "
        "it was downloaded, or give date_order in a section for it"
    )
    return order


def _has_dotted_dates(sheet: Sheet) -> bool:
    return any(re.match(r" *\d\d?\.\d\d?\.\d\d", cell) for row in sheet.sample for cell in row)


def _unless_plain(n: int) -> str:
    """Of the plain numbers with a point, one is enough to show the decimal mark."""
    return f"""case
        when to_number(c{n}) is null or regexp_full_match(c{n}, '{TWO_NUMBERS}') then c{n}
        when regexp_full_match(c{n}, '{HAS_POINT}') then '0.5'
    end"""


def _number_columns(sheet: Sheet, columns: Sequence[int]) -> Iterator[int]:
    for n in columns:
        cells = {as_typed(row[n]) for row in sheet.sample if n < len(row)} - {""}
        if cells and all(map(numbers.meanings_of, cells)):
            yield n


def _date_columns(sheet: Sheet, n: int) -> list[int]:
    """Return a column, and the others whose dates may show the order."""
    cells = ((k, cell) for row in sheet.sample for k, cell in enumerate(row[: len(sheet.headings)]))
    return sorted({n, *(k for k, cell in cells if dates.NUMERIC.match(cell))})


def _distinct(sheet: Sheet, texts: Sequence[str]) -> list[list[str]]:
    """Return the different values of each SQL expression, from one pass over the whole file."""
    lists = ", ".join(f"list(distinct t{k}) filter (t{k} is not null)" for k in range(len(texts)))
    named = ", ".join(f"{text} as t{k}" for k, text in enumerate(texts))
    sql = f"select {lists} from (select {named} from {sheet.source(is_lenient=True)})"
    found = sheet.remembered(sql, lambda: sheet.connection.execute(sql).fetchall()[0])
    if any(len(values or ()) > MOST_SPELLINGS for values in found):
        raise BadBill(
            f"a column has over {MOST_SPELLINGS:,} different values that are not plain. "
            "Export it as 1234.5 and 2026-01-31"
        )
    return [values or [] for values in found]


def _within_a_decimal(value: Decimal) -> str:
    if value and value.adjusted() >= 20:
        raise ValueError("is too large")
    return f"{value:f}"


def _stored(
    sheet: Sheet,
    n: int,
    texts: list[str],
    read: Callable[[str], Fields],
    fields: Sequence[str],
    misread: str | None = None,
) -> Spellings:
    if not texts:
        return Spellings(f"c{n}", None, misread)
    results: list[Fields] = []
    for text in texts:
        try:
            results.append(read(text))
        except ValueError as error:
            results.append({"cause": error})
    columns = {
        field: pa.array([str(r[field]) if r.get(field) else None for r in results], pa.string())
        for field in (*fields, "cause")
    }
    name, connection = f"spellings_{next(_numbers)}", sheet.connection
    connection.register("spelt", pa.table({"text": texts, **columns}))
    statements = [f"create type {name} as enum (select text from spelt)"] + [
        f"set variable {name}_{field} = (select list({field} order by text::{name}) from spelt)"
        for field in columns
    ]
    connection.execute(";".join(statements))
    connection.unregister("spelt")
    return Spellings(f"c{n}", name, misread)
