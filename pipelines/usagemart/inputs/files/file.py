"""What all input files have in common."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import combinations
from typing import Any

from usagemart.extract.currencies import CURRENCIES
from usagemart.spreadsheets.errors import BadTable
from usagemart.spreadsheets.rows import Row
from usagemart.spreadsheets.tables import Layout, Table, Warn

Record = dict[str, Any]
Rows = Iterable[tuple[int, Mapping[str, str]]]

ALIASES = {
    "from": ["start", "start_date", "from_date", "valid_from", "period_start", "effective_from"],
    "to": ["end", "end_date", "to_date", "valid_to", "until", "period_end", "effective_to"],
    "vendor": ["vendor_name", "supplier", "supplier_name", "provider"],
    "team": ["team_name", "department", "department_name", "dept"],
    "currency": ["currency_code", "ccy"],
}


@dataclass(frozen=True)
class InputFile:
    name: str
    layout: Layout
    # None leaves the row out, with a warning.
    read: Callable[[Row], Record | None]
    # Finds what is wrong with the records taken together.
    check: Callable[[list[Record]], Iterable[BadTable]]
    rows: Callable[[Table, Warn], Rows] = lambda table, warn: table.rows.items()


def layout(columns: str, required: str, **aliases: Sequence[str]) -> Layout:
    return Layout(columns.split(), required.split(), {**ALIASES, **aliases})


def in_any_currency(*headings: str) -> list[str]:
    """Return headings, and those such as "Amount (USD)"."""
    return [*headings, *(f"{h}_{code.lower()}" for h in headings for code in sorted(CURRENCIES))]


def spellings(**words: str) -> dict[str, str]:
    return {other: word for word, others in words.items() for other in (word, *others.split())}


def grouped(records: Iterable[Record], *fields: str) -> Iterable[list[Record]]:
    groups = defaultdict(list)
    for record in records:
        groups[tuple(record[field] for field in fields)].append(record)
    return groups.values()


def overlaps(
    records: Iterable[Record],
    *subject: str,
    clash: Callable[[Record, Record], bool] = lambda one, other: True,
    cause: str = "it overlaps line {}",
) -> Iterator[BadTable]:
    """Find records that have the same subject and a day in common, and that clash."""
    for alike in grouped(records, *subject):
        for earlier, later in combinations(alike, 2):
            if clash(earlier, later) and share_a_day(earlier, later):
                yield BadTable(cause.format(earlier["line"]), later["line"])


def share_a_day(*records: Record) -> bool:
    latest_start = max(record.get("first_day") or date.min for record in records)
    return latest_start <= min(record.get("last_day") or date.max for record in records)
