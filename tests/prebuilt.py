"""An empty working file in which the project is built, from which tests start.

A load that starts from it runs the SQL that dbt compiled, as every scheduled run does, and saves
dbt's 10 seconds. It is kept in pytest's cache, and a run rebuilds it if the project has changed.
"""

from functools import cache

from filelock import FileLock

from usagemart import run
from usagemart.listener import Listener
from usagemart.settings import read_settings
from usagemart.sources import VENDORS, vendor_named
from usagemart.sources.bills.formats import TABLES
from usagemart.warehouse.database import META_TABLES

FOLDER = None


def _start_afresh_if_tables_differ(folder):
    """A run only ever adds tables and columns, and those at the end."""
    feeds = [feed for vendor in VENDORS for feed in vendor_named(vendor).feeds]
    tables, note = (
        META_TABLES.read_text() + str([f.stored_schema for f in feeds]) + str(TABLES),
        FOLDER / "tables",
    )
    if not (note.exists() and note.read_text() == tables and folder.status.exists()):
        for path in (folder.working, folder.published):
            path.unlink(missing_ok=True)
        note.write_text(tables)


@cache
def working_file():
    with FileLock(FOLDER / "lock"):
        settings = read_settings(FOLDER, {})
        _start_afresh_if_tables_differ(settings.folder)
        result = run.load(settings, [], Listener())
        assert not result.has_failed, "\n".join(result.errors)
        return settings.folder.working.read_bytes()
