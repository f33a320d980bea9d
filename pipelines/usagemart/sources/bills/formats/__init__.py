"""The formats that are known by their headings. `format.py` shows how to add one."""

from collections.abc import Iterable

import pyarrow as pa

from usagemart.sources.bills.format import Format
from usagemart.sources.bills.formats import cursor, focus, github, mapped
from usagemart.sources.bills.records import RECORDS, schema_of
from usagemart.sources.bills.sections import plain

# The first that recognises a header reads the file.
FORMATS: list[Format] = [
    focus.OTHER_DATASET,
    focus.OWN_EXPORT,
    focus.OCI,
    focus.GOOGLE,
    focus.FOCUS,
    cursor.USAGE_EVENTS,
    cursor.BILLING_ITEMS,
    github.COPILOT,
    github.DETAILED_USAGE,
    github.USAGE,
    github.OLD_USAGE,
    github.REQUEST_LOG,
    mapped.MAPPED,
]
# A section without `files` leaves these alone. It keeps its meaning for any other format, since
# users of 0.2.0 had to write one for those.
BEFORE_SECTIONS = {f.name for f in FORMATS if f.name.startswith(("focus", "cursor", "github"))}
NAMED = {format.name: format for format in FORMATS}
ROW_TABLES = {format.table: format.schema for format in FORMATS if format.table}
TABLES: dict[str, pa.Schema] = ROW_TABLES | {name: schema_of(r) for name, r in RECORDS.items()}


def recognise(headings: Iterable[str]) -> Format | None:
    header = set(map(plain, headings))
    return next((format for format in FORMATS if format.recognises(header)), None)
