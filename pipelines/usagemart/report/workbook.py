"""A month's chargeback as an Excel workbook: its lines, and a sheet by team."""

from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any

from xlsxwriter import Workbook

from usagemart.report.chargeback import COLUMNS, Chargeback
from usagemart.report.formats import rounded

Row = Sequence[str | Decimal]

TEXT = {"num_format": "@"}
MONEY = {"num_format": "#,##0.00"}
HEADING = {"bold": True, "bottom": 1, "bg_color": "#EEEEEE"}
TOTAL = {"bold": True, "top": 1}
WIDEST = 60


def write_workbook(chargeback: Chargeback, path: Path) -> None:
    with Workbook(path, {"in_memory": True}) as book:
        _add_lines(book, chargeback)
        _add_teams(book, chargeback)


def _add_lines(book: Any, chargeback: Chargeback) -> None:
    sheet, rows = book.add_worksheet("Chargeback"), chargeback.rows()
    _table(book, sheet, 0, [name.replace("_", " ").capitalize() for name in COLUMNS], rows)
    sheet.autofilter(0, 0, len(rows), len(COLUMNS) - 1)


def _add_teams(book: Any, chargeback: Chargeback) -> None:
    sheet, notes = book.add_worksheet("By team"), _notes(chargeback)
    title = book.add_format({"bold": True, "font_size": 14})
    sheet.write_string(0, 0, f"Chargeback for {chargeback.month:%B %Y}", title)
    for n, note in enumerate(notes, 1):
        sheet.write_string(n, 0, note)
    header = ["Team", "Charges", "Restatements", f"Amount ({chargeback.currency})"]
    rows = [*chargeback.by_team(), chargeback.total]
    _table(book, sheet, len(notes) + 2, header, rows, has_total=True)


def _notes(chargeback: Chargeback) -> list[str]:
    if chargeback.closed_at:
        notes = [f"Closed on {chargeback.closed_at:%Y-%m-%d %H:%M} UTC."]
    else:
        notes = [f"Open: as of {chargeback.built_at:%Y-%m-%d %H:%M} UTC, and may still change."]
    if not chargeback.is_complete:
        notes.append("Incomplete: some cost is not known, and is left out.")
    if chargeback.is_simulated:
        notes.append("All of this data is simulated.")
    return notes


def _table(
    book: Any,
    sheet: Any,
    top: int,
    header: Sequence[str],
    rows: Sequence[Row],
    has_total: bool = False,
) -> None:
    for column, (name, *cells) in enumerate(zip(header, *rows, strict=True)):
        is_money = any(isinstance(cell, Decimal) for cell in cells)
        kind = MONEY if is_money else TEXT
        heading = book.add_format(HEADING | {"align": "right" if is_money else "left"})
        plain, total = book.add_format(kind), book.add_format(kind | TOTAL)
        _write(sheet, top, column, name, heading)
        for n, cell in enumerate(cells, 1):
            _write(sheet, top + n, column, cell, total if has_total and n == len(cells) else plain)
        shown = [rounded(c, 2) if isinstance(c, Decimal) else c for c in [name, *cells]]
        sheet.set_column(column, column, min(max(map(len, shown)) + 4, WIDEST))
    sheet.freeze_panes(top + 1, 0)
    sheet.repeat_rows(top)
    sheet.fit_to_pages(1, 0)
    sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})


def _write(sheet: Any, row: int, column: int, cell: str | Decimal, style: Any) -> None:
    """Never use `write`, which makes formulas and links of text."""
    if isinstance(cell, Decimal):
        sheet.write_number(row, column, Decimal(f"{cell:.2f}"), style)
    elif cell.startswith("<r>"):
        # XlsxWriter takes such text for its own markup, unless it comes in pieces.
        sheet.write_rich_string(row, column, cell[0], cell[1], cell[2:], style)
    elif cell:
        sheet.write_string(row, column, cell, style)
