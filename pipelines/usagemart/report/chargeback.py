"""One month of `rpt_chargeback`, and its CSV file."""

import io
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from duckdb import DuckDBPyConnection as Connection

from usagemart.errors import BadSettings
from usagemart.report.formats import Number, write_csv
from usagemart.report.published import require_table

SUFFIXES = (".csv", ".xlsx")
COLUMNS = ("month", "team", "vendor", "amount", "currency", "status", "line_type", "restates_month")
NO_TEAM = "(no team)"


class Line(NamedTuple):
    team: str | None
    vendor: str
    amount: Decimal
    restates_month: date | None


class Total(NamedTuple):
    label: str
    charges: Decimal
    restatements: Decimal
    amount: Decimal


@dataclass(frozen=True)
class Chargeback:
    month: date
    lines: list[Line]
    currency: str
    closed_at: datetime | None
    is_complete: bool
    built_at: datetime
    is_simulated: bool

    @property
    def status(self) -> str:
        if self.closed_at:
            return "closed" if self.is_complete else "closed incomplete"
        return "open" if self.is_complete else "incomplete"

    def rows(self) -> list[list[str | Decimal]]:
        """Return the lines as cells, in the order of COLUMNS."""
        return [
            [
                f"{self.month:%Y-%m}",
                line.team or NO_TEAM,
                line.vendor,
                line.amount,
                self.currency,
                self.status,
                "restatement" if line.restates_month else "charge",
                f"{line.restates_month:%Y-%m}" if line.restates_month else "",
            ]
            for line in self.lines
        ]

    def by_team(self) -> list[Total]:
        return [
            _total(team or NO_TEAM, [line for line in self.lines if line.team == team])
            for team in dict.fromkeys(line.team for line in self.lines)
        ]

    @property
    def total(self) -> Total:
        return _total("Total", self.lines)


def read_chargeback(connection: Connection, month: date) -> Chargeback:
    require_table(connection, "rpt_chargeback", *Line._fields, "is_complete")
    require_table(connection, "dim_close")
    rows = connection.execute(
        "select team, vendor, amount, restates_month, is_complete from rpt_chargeback "
        "where month_start = ? "
        "order by lower(team) nulls last, team, restates_month nulls first, vendor",
        [month],
    ).fetchall()
    [(currency, closed_at, is_forced, built_at, is_simulated)] = connection.execute(
        "select build.reporting_currency, closed_at, is_forced, built_at, is_simulated "
        "from dim_build as build left join dim_close on month_start = ?",
        [month],
    ).fetchall()
    is_complete = not is_forced and all(row[-1] for row in rows)
    lines = [Line(*row[:-1]) for row in rows]
    return Chargeback(month, lines, currency, closed_at, is_complete, built_at, is_simulated)


def chargeback_to_export(connection: Connection, month: date) -> Chargeback:
    """Refuse an open month with no lines, which an empty file would pass off as costing nothing."""
    chargeback = read_chargeback(connection, month)
    if not chargeback.lines and not chargeback.closed_at:
        [(first, last)] = connection.execute(
            "select min(month_start), max(month_start) from rpt_chargeback"
        ).fetchall()
        known = f" There is some from {first:%Y-%m} to {last:%Y-%m}." if first else ""
        raise BadSettings(f"{month:%Y-%m} has no chargeback.{known}")
    return chargeback


def write_chargeback_csv(chargeback: Chargeback, path: Path) -> None:
    rows = [
        [Number(f"{cell:.2f}") if isinstance(cell, Decimal) else cell for cell in row]
        for row in chargeback.rows()
    ]
    write_csv(file := io.StringIO(), COLUMNS, rows)
    text = file.getvalue()
    # Excel reads UTF-8 only after a byte order mark, which trips some importers that need none.
    path.write_bytes(text.encode("utf-8" if text.isascii() else "utf-8-sig"))


def _total(label: str, lines: list[Line]) -> Total:
    charges = sum((line.amount for line in lines if not line.restates_month), Decimal(0))
    restatements = sum((line.amount for line in lines if line.restates_month), Decimal(0))
    return Total(label, charges, restatements, charges + restatements)
