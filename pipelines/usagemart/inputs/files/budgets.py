"""Budgets, with a row or a column for each month."""

import re
from dataclasses import replace

from usagemart.inputs.files.file import (
    InputFile,
    Record,
    Rows,
    in_any_currency,
    layout,
    overlaps,
    spellings,
)
from usagemart.spreadsheets import dates
from usagemart.spreadsheets.errors import BadTable
from usagemart.spreadsheets.rows import BLANKS, BadRow, Row
from usagemart.spreadsheets.tables import Table, Warn, missing

AGAINST = spellings(direct="", chargeback="charge_back")
LAYOUT = layout(
    "month vendor team amount currency against",
    required="",
    month=["period", "date"],
    amount=in_any_currency("amount", "budget", "budget_amount"),
)


def _rows(table: Table, warn: Warn) -> Rows:
    months = [heading for heading in table.headings if heading not in LAYOUT.columns]
    if "month" in table.headings or not months:
        for column in ("month", "amount"):
            if column not in table.headings:
                cause = missing(column, [*table.headings.values(), *table.unused])
                raise BadTable(f"{cause}. A month's own is like Jan-26", table.header_line)
        return table.rows.items()
    for heading in table.unused:
        if re.fullmatch(r"(?!total|sum|year)[^\W\d]{3,}\W*\d+|[\d\W]{5,}", heading.lower()) or (
            dates.is_month(f"{heading} 2000")
        ):
            warn(f"{table.place}: {heading!r} is not read. Write a month as Jan-26 or 2026-01.")
    return [
        (line, {**row, "month": month, "amount": row[month]})
        for line, row in table.rows.items()
        for month in months
        if row[month].lower() not in BLANKS
    ]


def _read(row: Row) -> Record:
    if row.has("vendor") and row.has("team"):
        raise BadRow("a budget is for a vendor, a team or, with neither, for everything")
    against = row.choice("against", AGAINST, default="direct")
    if against == "chargeback" and not row.has("team"):
        raise BadRow("only a team's budget can be held against chargeback")
    return {
        "month_start": row.month("month"),
        "vendor": row.name("vendor", default="") or None,
        "team": row.text("team") if row.has("team") else None,
        "against": against,
        "amount": row.amount("amount"),
        "currency": row.currency("amount"),
    }


BUDGETS = InputFile(
    "budgets",
    replace(LAYOUT, keeps=dates.is_month),
    _read,
    lambda records: overlaps(records, "month_start", "vendor", "team"),
    _rows,
)
