"""The real pipeline, over HTTP, against simulated vendors and in a folder of its own."""

import shutil
from dataclasses import replace
from pathlib import Path
from typing import cast

import pendulum

from usagemart.demo.cloud_bill import write_bill
from usagemart.demo.inputs import write_inputs
from usagemart.errors import BadSettings
from usagemart.extract.feeds import Run
from usagemart.folders import DataFolder
from usagemart.listener import Listener
from usagemart.load import extraction, raw
from usagemart.run import load
from usagemart.settings import Settings, read_settings
from usagemart.simulator import VENDORS, Simulator
from usagemart.simulator.yappr import Yappr
from usagemart.simulator.zyphr import Zyphr
from usagemart.transform.project import is_older
from usagemart.warehouse import closes
from usagemart.warehouse.database import working_file
from usagemart.warehouse.lock import exclusive
from usagemart.warehouse.result import Result

# This month so far, and the four before it.
PAST_MONTHS = 4
LATE_CHARGE_CENTS = 14_250
MARKER_TEXT = "All data in this folder is simulated. `usagemart demo` deletes and remakes it.\n"

SPEND_BY_MONTH = """
    select strftime(usage_date, '%Y-%m'), vendor, reporting_currency, sum(reporting_cost)
    from fct_cost
    group by all
    order by all
"""


def run_demo(root: Path, folder: DataFolder, listener: Listener) -> Result:
    """Use the project's dbt models if they are this release's, but no setting, key or data."""
    _start_afresh(folder)
    if is_older(root):
        listener.warn("The dbt project here is from an older release, so the demo uses its own.")
        root = folder.root
    today = pendulum.now("UTC").date()
    first_day = today.start_of("month").subtract(months=PAST_MONTHS)
    with Simulator(days=(today - first_day).days + 1) as simulator:
        for vendor in VENDORS:
            simulator.add(vendor)
        write_inputs(folder.root / "inputs", simulator)
        settings = read_settings(folder.root, simulator.environment())
        settings = replace(settings, root=root, data_dir=str(folder.root), team_tag="team")
        write_bill(settings.bills_folder, simulator.timeline)
        _take_past_snapshots(settings, simulator)
        loaded = load(settings, settings.accounts, listener, reads_bills=True)
        if loaded.has_failed:
            return loaded
        listener.step("Closing the earlier months, and loading a late charge")
        _close_all_but_last_month(settings, simulator)
        restated = _load_a_late_charge(settings, simulator)
        return restated if restated.has_failed else loaded


def _close_all_but_last_month(settings: Settings, simulator: Simulator) -> None:
    first = pendulum.instance(simulator.first_day)
    with exclusive(settings.folder), working_file(settings) as connection:
        for months in range(PAST_MONTHS - 1):
            month = first.add(months=months)
            closes.store(connection, month, settings.reporting_currency, is_forced=False)


def _load_a_late_charge(settings: Settings, simulator: Simulator) -> Result:
    """Have Yappr revise the last closed month. It charges the credit, so no invoice changes."""
    day = pendulum.instance(simulator.today).subtract(months=2).replace(day=15)
    cast(Yappr, simulator.tenants["yappr", "default"]).charge(day, "adjustment", LATE_CHARGE_CENTS)
    accounts = [account for account in settings.accounts if account.vendor == "yappr"]
    return load(settings, accounts, Listener(), since=day, until=day)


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
        shutil.rmtree(folder.root / "inputs" / "bills", ignore_errors=True)
