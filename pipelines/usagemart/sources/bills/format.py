"""A kind of billing file.

To add one, declare it in a module of `formats/`, and put it in `FORMATS` there:

    ACME = Format(
        name="acme_usage",
        table="acme_usage",
        recognises=having("Date", "Kind", "Cost"),
        vendor=constant("acme"),
        currency=constant("USD"),
        starts=lambda cells: cells.moment("Date", required=True),
        columns=[
            text("kind", "Kind", required=True),
            number("cost", "Cost", "Cost ($)", words=["Included"]),
            Column("is_max", pa.bool_(), lambda cells: f"{cells.text('Max Mode')} = 'Yes'"),
        ],
        total="cost",
        overlap=Overlap.REPLACE,
    )

Its rows land in raw_bills.acme_usage with the columns of `SHARED`, summed by day and by every
column that is not a `number`. That table holds each file's rows, also those that must not count.
So add it to staging/bills/_bills__sources.yml, and read it as `{{ counted_rows('acme_usage') }}`.
Its days reach fct_coverage, and its accounts dim_account, with no more work.

A bill with only cost and use needs no table or model of its own: see `formats/openrouter.py`.
"""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from enum import StrEnum

import pyarrow as pa

from usagemart.quoting import literal
from usagemart.sources.bills.reading.cells import Cells
from usagemart.sources.bills.reading.rearranging import Rearrange
from usagemart.sources.bills.reading.sheets import Sheet
from usagemart.sources.bills.records import NUMBER
from usagemart.sources.bills.sections import plain

Sql = Callable[[Cells], str]
# Takes the headings as `plain` spells them.
Recognises = Callable[[Collection[str]], bool]
SHARED = [
    ("file_id", pa.string()),
    ("day", pa.date32()),
    ("vendor", pa.string()),
    ("account", pa.string()),
    ("billing_period", pa.date32()),
    ("currency", pa.string()),
    ("scope", pa.string()),
    ("first_at", pa.timestamp("us")),
    ("end_at", pa.timestamp("us")),
    # Only for rows that last longer than a day, as one for a month does.
    ("last_day", pa.date32()),
    ("row_count", pa.int64()),
    ("checksum", pa.int64()),
]


class Overlap(StrEnum):
    """What it means that two files have rows of the same account and time."""

    # Not known. Unless they agree, one is left out and the run fails.
    ASK = "ask"
    # Both count, unless one is a copy.
    ADD = "add"
    # The newer one counts for the span from its first row to its last.
    REPLACE = "replace"


@dataclass(frozen=True)
class Column:
    name: str
    type: pa.DataType
    sql: Sql
    is_summed: bool = False
    # Worked out for each row, where grouping by its cells first would save nothing.
    is_varied: bool = False


def constant(value: str | None) -> Sql:
    return lambda cells: "null" if value is None else literal(value)


NOTHING = constant(None)


def keyword(cells: Cells, *headings: str) -> str:
    """One of a vendor's fixed words. It is cheaper than `Cells.text` to test on every row."""
    return f"coalesce({''.join(f'trim({cell}), ' for cell in cells.raw(*headings))}null::varchar)"


def text(name: str, *headings: str, required: bool = False) -> Column:
    return Column(name, pa.string(), lambda cells: cells.text(*headings, required=required))


def number(
    name: str, *headings: str, required: bool = False, words: Collection[str] = ()
) -> Column:
    return Column(
        name,
        NUMBER,
        lambda cells: cells.number(*headings, required=required, words=words),
        is_summed=True,
    )


def having(*headings: str) -> Recognises:
    return lambda header: all(plain(heading) in header for heading in headings)


def having_any(*headings: str) -> Recognises:
    return lambda header: any(plain(heading) in header for heading in headings)


@dataclass(frozen=True, kw_only=True)
class Format:
    name: str
    # In raw_bills. Formats with the same columns may share one. With none, files are passed over.
    table: str | None
    recognises: Recognises
    # Where headings are not enough, whether the first rows show it too.
    confirms: Callable[[Sheet], bool] | None = None
    # Why a file cannot be used, and what a run should say of one that can. Asked of its first row.
    refusal: Sql = NOTHING
    warning: Sql = NOTHING

    # For a small file that does not have one charge in each row.
    rearrange: Rearrange | None = None
    # Other rows are left out.
    is_charge: Sql | None = None
    columns: Sequence[Column] = ()
    # A query of `summed`, for what depends on a file's other rows. Only it sees `working_columns`.
    finish: str | None = None
    working_columns: Sequence[Column] = ()

    # The settings `vendor` and `account` come before these. A NULL account is `default`.
    vendor: Sql = NOTHING
    account: Sql = NOTHING
    currency: Sql = NOTHING
    # When a row starts, and when it ends if the file says. Otherwise it stands for its day.
    starts: Sql = NOTHING
    ends: Sql | None = None
    billing_period: Sql = NOTHING
    # Keeps each instant's rows apart, under first_at, so that files can meet within a day.
    by_instant: bool = False
    # The summed columns that a run prints.
    total: str | None = None
    billed: str | None = None
    # If false, `total` is what the use is worth, and only `billed` is cost.
    is_total_cost: bool = True

    overlap: Overlap = Overlap.ASK
    # Files of one kind hold the same thing, whatever their format, so only one of them may count.
    kind: str = "cost"
    # A text column, or a working one. Files that share none of its values do not overlap.
    scope: str | None = None
    # The headings that tell a copy from a file with equal amounts. None stands for all.
    identity: Sequence[str] | None = None
    # Whether its accounts have the names that the user gave them in the settings.
    names_accounts: bool = False
    # A day that the API has loaded in one of these feeds is the API's. None stands for any.
    api_feeds: Collection[str] | None = None
    # What its days make known in fct_coverage.
    subjects: Sequence[str] = ("cost",)
    # If false, it holds only some of a day's use, and completes no day.
    is_whole: bool = True

    @property
    def schema(self) -> pa.Schema:
        return pa.schema([*SHARED, *((column.name, column.type) for column in self.columns)])
