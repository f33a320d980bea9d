"""The real pipeline, over HTTP, against simulated vendors and in a folder of its own."""

import shutil
from dataclasses import replace
from pathlib import Path

from usagemart.errors import BadSettings
from usagemart.folders import DataFolder
from usagemart.settings import read_settings
from usagemart.simulator import VENDORS, Simulator
from usagemart.warehouse.listener import Listener
from usagemart.warehouse.lock import exclusive
from usagemart.warehouse.run import Result, load

DAYS = 120
MARKER_TEXT = "All data in this folder is simulated. `usagemart demo` deletes and remakes it.\n"

SPEND_BY_MONTH = """
    select strftime(usage_date, '%Y-%m'), vendor, reporting_currency, sum(reporting_cost)
    from fct_cost
    group by all
    order by all
"""


def run_demo(root: Path, folder: DataFolder, listener: Listener) -> Result:
    """Use the project's dbt models, but none of its settings, keys or data."""
    _start_afresh(folder)
    with Simulator(days=DAYS) as simulator:
        for vendor in VENDORS:
            simulator.add(vendor)
        settings = read_settings(folder.root, simulator.environment())
        settings = replace(settings, root=root, data_dir=str(folder.root))
        return load(settings, settings.accounts, listener)


def _start_afresh(folder: DataFolder) -> None:
    if folder.root.exists() and not folder.is_demo and any(folder.root.iterdir()):
        raise BadSettings(
            f"{folder.root} holds files that are not a demo's. Name another folder with --folder."
        )
    folder.root.mkdir(parents=True, exist_ok=True)
    folder.demo_marker.write_text(MARKER_TEXT)
    with exclusive(folder):
        for path in (folder.working, folder.status, folder.published):
            path.unlink(missing_ok=True)
        shutil.rmtree(folder.root / "inputs", ignore_errors=True)
