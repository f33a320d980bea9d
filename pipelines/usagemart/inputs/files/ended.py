"""The vendors, accounts and projects from which no more bills will come."""

from usagemart.inputs.files.file import ALIASES, InputFile, Record, layout, overlaps
from usagemart.spreadsheets.rows import Row


def _read(row: Row) -> Record:
    return {
        "vendor": row.name("vendor"),
        "account": row.name("account", default="") or None,
        "project": row.name("project", default="") or None,
        "last_day": row.day("to"),
    }


ENDED = InputFile(
    "ended",
    layout(
        "vendor account project to", required="vendor to", to=[*ALIASES["to"], "ended", "last_day"]
    ),
    _read,
    lambda records: overlaps(records, "vendor", "account", "project", cause="line {} ends it too"),
)
