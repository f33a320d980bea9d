"""The real pipeline, over HTTP, against simulated vendors and in a folder of its own."""

from dataclasses import replace
from pathlib import Path
from typing import cast

import pendulum

from usagemart.demo.inputs import write_inputs
from usagemart.errors import BadSettings
from usagemart.extract.feeds import Run
from usagemart.folders import DataFolder
from usagemart.listener import Listener
from usagemart.load import extraction, raw
from usagemart.run import load
from usagemart.settings import Settings, read_settings
from usagemart.simulator import VENDORS, Simulator
from usagemart.simulator.zyphr import Zyphr
from usagemart.warehouse.database import working_file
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
        _take_past_snapshots(settings, simulator)
        return load(settings, settings.accounts, listener)


def _take_past_snapshots(settings: Settings, simulator: Simulator) -> None:
    """Load Zyphr as of each past month's last day, as a schedule would have."""
    zyphr = cast(Zyphr, simulator.tenants["zyphr", "default"])
    accounts = [account for account in settings.accounts if account.vendor == "zyphr"]
    with exclusive(settings.folder), working_file(settings) as connection:
        raw.declare_tables(connection)
        for months in range(PAST_MONTHS, 0, -1):
            moment = pendulum.now("UTC").subtract(months=months).end_of("month")
            zyphr.as_of = moment.date()
            day = Run(moment, since=moment.date(), until=moment.date())
            extraction.extract(connection, settings, accounts, day, Listener())
    zyphr.as_of = simulator.today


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
