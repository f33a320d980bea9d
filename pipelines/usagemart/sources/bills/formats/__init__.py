"""The formats that are known by their headings. `format.py` shows how to add one."""

from collections.abc import Iterable

import pyarrow as pa

from usagemart.sources.bills.format import Format
from usagemart.sources.bills.formats import (
    anthropic,
    aws,
    aws_cost_explorer,
    azure,
    cursor,
    focus,
    github,
    google,
    google_console,
    mapped,
    openai,
    openrouter,
    oracle,
)
from usagemart.sources.bills.reading.sheets import Sheet
from usagemart.sources.bills.records import RECORDS, schema_of
from usagemart.sources.bills.sections import plain

# The first that recognises a file reads it. Of two files with equal money the earlier format's
# counts, so each vendor's go from the most detailed to the least.
FORMATS: list[Format] = [
    focus.OTHER_DATASET,
    focus.OWN_EXPORT,
    focus.OCI,
    focus.GOOGLE,
    focus.FOCUS,
    aws.CUR,
    aws.UNDATED_CUR,
    azure.COST_DETAILS,
    azure.UNDATED,
    google.EXPORT,
    google_console.COST_TABLE,
    google_console.REPORT,
    oracle.COST_REPORT,
    oracle.USAGE_REPORT,
    openai.ORGANIZATION_COST,
    openai.COST,
    openai.ACTIVITY,
    anthropic.COST,
    anthropic.TOKENS,
    openrouter.ACTIVITY,
    openrouter.DAILY_ACTIVITY,
    cursor.BILLING_ITEMS,
    cursor.USAGE_EVENTS,
    github.COPILOT,
    github.DETAILED_USAGE,
    github.USAGE,
    github.OLD_USAGE,
    github.REQUEST_LOG,
    aws_cost_explorer.COST_EXPLORER,
    aws_cost_explorer.UNGROUPED,
    mapped.MAPPED,
]
# A section without `files` leaves these alone. It keeps its meaning for any other format, since
# users of 0.2.0 had to write one for those.
BEFORE_SECTIONS = {f.name for f in FORMATS if f.name.startswith(("focus", "cursor", "github"))}
NAMED = {format.name: format for format in FORMATS}
ROW_TABLES = {format.table: format.schema for format in FORMATS if format.table}
TABLES: dict[str, pa.Schema] = ROW_TABLES | {name: schema_of(r) for name, r in RECORDS.items()}


def recognise(headings: Iterable[str], sheet: Sheet | None = None) -> Format | None:
    """Without the `sheet`, a format that only a file's rows can confirm is not found."""
    header = set(map(plain, headings))
    for format in (format for format in FORMATS if format.recognises(header)):
        if not format.confirms or (sheet and format.confirms(sheet)):
            return format
    return None
