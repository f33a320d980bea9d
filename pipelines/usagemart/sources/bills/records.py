"""The small tables of raw_bills: what each file holds, and what of it counts. Times are UTC."""

from collections.abc import Iterable
from dataclasses import dataclass, fields
from datetime import date, datetime
from decimal import Decimal
from typing import Any, get_args

import pyarrow as pa

NUMBER = pa.decimal128(38, 18)
ARROW_TYPES = {
    str: pa.string(),
    int: pa.int64(),
    bool: pa.bool_(),
    date: pa.date32(),
    datetime: pa.timestamp("us"),
    Decimal: NUMBER,
}


class BadBill(Exception):
    """A file cannot be read, for the reason given. `where` is a line or a row."""

    def __init__(self, cause: str, where: str | None = None) -> None:
        super().__init__(cause)
        self.where = where
        # JSON: the [vendor, account, month] of each part that can still be made out.
        self.affected_months: str | None = None

    def at(self, path: str) -> str:
        end = "" if "\n" in str(self) or str(self).endswith("?") else "."
        return f"{path}{f', {self.where}' if self.where else ''}: {self}{end}"


@dataclass(kw_only=True)
class Place:
    """What a file's path and manifest say."""

    path: str
    # The files of a delivery count together.
    delivery: str
    # Of a series, only the delivery with the highest position counts.
    series: str | None = None
    position: str = ""
    made_at: datetime | None = None
    covers_from: date | None = None
    covers_to: date | None = None
    is_listed: bool = False
    listed_rows: int | None = None
    listed_bytes: int | None = None
    delivery_rows: int | None = None
    # Azure's, if the export is of only that part of a subscription.
    resource_group: str | None = None
    error: str | None = None
    # Why it is passed over.
    note: str | None = None


@dataclass(kw_only=True)
class Content:
    """What reading a file gave."""

    # A digest of its bytes and of how they were read. Its rows are stored under this.
    file_id: str | None = None
    format: str | None = None
    # As the settings give it.
    overlap: str | None = None
    is_account_named: bool = False
    has_whole_months: bool = False
    # The file's time when these bytes were first seen.
    changed_at: datetime | None = None
    read_at: datetime | None = None
    row_count: int = 0
    first_day: date | None = None
    last_day: date | None = None
    accounts: str | None = None
    total: str | None = None
    # What a run says of the file when it first reads it.
    warning: str | None = None


@dataclass(kw_only=True)
class File(Content, Place):
    stamp: str | None = None
    device: str | None = None
    modified_at: datetime | None = None
    affected_months: str | None = None


@dataclass(frozen=True)
class FileDay:
    file_id: str
    vendor: str
    account: str
    billing_period: date | None
    day: date
    currency: str | None
    first_at: datetime
    # The latest end of the rows that last up to a day, and of those that last longer.
    end_at: datetime | None
    long_end_at: datetime | None
    row_count: int
    checksum: int
    # With a line break between them. Rows with none have an empty one.
    scopes: str
    total: Decimal
    billed: Decimal


@dataclass(frozen=True)
class Counted:
    day: date
    path: str
    file_id: str
    format: str
    vendor: str
    account: str
    billing_period: date | None
    from_at: datetime
    to_at: datetime
    # The scopes for which another file counts then, with a line break between them.
    but_for: str | None
    changed_at: datetime | None
    delivery: str
    # As the settings, the format or a manifest declare it.
    overlap: str


@dataclass(frozen=True)
class Exclusion:
    """Why some of a file does not count. With no vendor and account, it is about all of it."""

    path: str
    vendor: str | None
    account: str | None
    reason: str
    # The file, delivery or API that counts in its place.
    other: str


@dataclass(frozen=True)
class Covered:
    day: date
    vendor: str
    account: str
    subject: str
    state: str
    # Whether a file that may have cost for it has failed, or overlaps by no known rule.
    has_problem: bool
    # The projects whose stopped exports alone keep it partial, with a line break between them.
    awaited_projects: str | None = None


@dataclass(frozen=True)
class Problem:
    path: str
    message: str


@dataclass(frozen=True)
class CountingBasis:
    """A digest of all from which it was last decided what counts."""

    digest: str


@dataclass
class Resolution:
    """Each is a table of raw_bills."""

    counted: list[Counted]
    exclusions: list[Exclusion]
    coverage: list[Covered]
    problems: list[Problem]


RECORDS: dict[str, Any] = {
    "files": File,
    "file_days": FileDay,
    "counted": Counted,
    "exclusions": Exclusion,
    "counting_basis": CountingBasis,
    "coverage": Covered,
    "problems": Problem,
}


def schema_of(record: Any) -> pa.Schema:
    return pa.schema((f.name, ARROW_TYPES[(*get_args(f.type), f.type)[0]]) for f in fields(record))


def as_table(name: str, records: Iterable[object]) -> pa.Table:
    return pa.Table.from_pylist(list(map(vars, records)), schema_of(RECORDS[name]))
