"""The real pipeline, over HTTP, against simulated vendors and in a folder of its own."""

from dataclasses import replace
from pathlib import Path

import pendulum

from usagemart.demo.inputs import write_inputs
from usagemart.errors import BadSettings
from usagemart.folders import DataFolder
from usagemart.listener import Listener
from usagemart.run import load
from usagemart.settings import read_settings
from usagemart.simulator import VENDORS, Simulator
from usagemart.warehouse.lock import exclusive
from usagemart.warehouse.result import Result

# This month so far, and the four before it.
PAST_MONTHS = 4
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
    today = pendulum.now("UTC").date()
    first_day = today.start_of("month").subtract(months=PAST_MONTHS)
    with Simulator(days=(today - first_day).days + 1) as simulator:
        for vendor in VENDORS:
            simulator.add(vendor)
        write_inputs(folder.root / "inputs", simulator)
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
