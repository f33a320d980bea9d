"""Tells a file's rows of data from its blank rows and its lines of totals."""

from duckdb import DuckDBPyConnection as Connection

from usagemart.sources.bills.reading.cells import Cells
from usagemart.sources.bills.reading.sheets import Sheet
from usagemart.sources.bills.sections import Rules, Section

TOTAL_LABEL = (
    r"(?i)((grand |invoice |sub-? ?)?(total|sum)s?( due| amount| \(.*\)| (in|ex)cl.*)?"
    r"|(amount|balance) due):?"
)


def is_data(
    connection: Connection, sheet: Sheet, settings: Section, rules: Rules, used: list[str]
) -> str:
    """Leave out blank rows, and the lines of totals that a spreadsheet may have."""
    is_data = f"({' or '.join(f'{cell} is not null' for cell in used)})"
    if "date" not in settings:
        return is_data
    cells = Cells(sheet, settings, rules)
    named = [settings.get(key) for key in ("date", "product", "category")]
    labels = [
        f"regexp_full_match(coalesce({cells.text(heading)}, ''), '{TOTAL_LABEL}')"
        for heading in dict.fromkeys([*sheet.headings[:3], *named])
        if heading
    ]
    return f"{is_data} and not ({' or '.join(labels)})"
