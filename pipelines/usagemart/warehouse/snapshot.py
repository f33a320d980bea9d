"""Copies the working file, so that models can be tried on its data beside the scheduled runs."""

import shutil
from pathlib import Path

from usagemart.errors import BadSettings
from usagemart.folders import draft_of, replace_durably
from usagemart.listener import Listener
from usagemart.settings import Settings
from usagemart.warehouse.database import working_file
from usagemart.warehouse.lock import between_runs
from usagemart.warehouse.paths import usable_by_duckdb


def require_data(settings: Settings) -> None:
    if not settings.folder.working.exists():
        raise BadSettings(
            f"no data is stored in {settings.folder.root}. Run a load, or run the demo and set "
            "USAGEMART__DATA_DIR=demo."
        )


def copy_working_file(settings: Settings, target: Path, listener: Listener) -> None:
    """Replace the target with the working file as the last run left it."""
    folder = settings.folder
    with draft_of(target) as draft:
        with between_runs(folder, listener), usable_by_duckdb(folder):
            # Opening the file refuses one that dbt holds, and takes in a killed run's log.
            with working_file(settings) as connection:
                connection.execute("checkpoint")
            shutil.copyfile(folder.working, draft)
        target.with_name(f"{target.name}.wal").unlink(missing_ok=True)
        replace_durably(draft, target)
