"""A user's folder, driven as they would drive it, and its comparison with the simulator's books."""

import os
import shutil
import subprocess
import sys
from collections import Counter, defaultdict
from contextlib import chdir, nullcontext
from datetime import UTC, datetime, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb
import pytest
import time_machine

from tests import prebuilt
from usagemart import run
from usagemart.extract.feeds import Daily, Run
from usagemart.folders import DataFolder
from usagemart.listener import Listener
from usagemart.load import extraction, raw
from usagemart.quoting import label
from usagemart.settings import read_settings
from usagemart.sources import VENDORS, vendor_named
from usagemart.transform.project import init
from usagemart.warehouse.database import working_file
from usagemart.warehouse.lock import exclusive

REPOSITORY = Path(__file__).parents[1]
BIN = Path(sys.executable).parent
DAY = timedelta(days=1)


def needs(variable, what):
    """Return where a peer program is, or skip the test."""
    if variable not in os.environ:
        pytest.skip(f"needs {what} in {variable}, which .ci/run sets up")
    return os.environ[variable]


class Warnings(Listener, list):
    warn = list.append


def tables(file, form="{}"):
    """Return the rows of each published table, by its name in a query."""
    listing = "select table_schema, table_name from information_schema.tables"
    with duckdb.connect(file, read_only=True) as connection:
        names = [label(*name) for name in connection.execute(listing).fetchall()]
        return {n: Counter(connection.execute(f"from {form.format(n)}").fetchall()) for n in names}


class Project:
    def __init__(self, root, sim, is_prebuilt=True):
        self.root, self.sim, self.env, self.is_prebuilt = root, sim, {}, is_prebuilt
        root.mkdir(exist_ok=True)
        self.published = root / "data" / "usage.duckdb"
        self.working = root / "data" / "state" / "warehouse.duckdb"

    def environment(self):
        return self.sim.environment() | self.env

    def settings(self):
        return read_settings(self.root, self.environment())

    def init(self):
        list(init(self.root))

    def write(self, name, text):
        path = self.root / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return path

    def prepare(self):
        """Give a new data folder the prebuilt working file."""
        folder = DataFolder(self.root / self.env.get("USAGEMART__DATA_DIR", "data"))
        if self.is_prebuilt and not folder.root.exists():
            folder.state.mkdir(parents=True)
            folder.working.write_bytes(prebuilt.working_file())

    def start(self, *arguments, **options):
        if arguments[0] in ("load", "transform"):
            self.prepare()
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
        return subprocess.Popen(
            [BIN / "usagemart", *map(str, arguments)],
            cwd=self.root,
            env=os.environ | self.environment(),
            **pipes | options,
        )

    def run(self, *arguments, code=0, **options):
        """Run the command, check its exit code, and return all that it printed."""
        process = self.start(*arguments, **options)
        output, _ = process.communicate(timeout=300)
        assert process.returncode == code, output
        assert "Traceback" not in output or "--verbose" in arguments, output
        return output

    def load(self, now=None, since=None, until=None, only=None, fails=False, **options):
        """Load in this process, which spares a command's start, and return the warnings.

        `now` sets the clock, Python's and DuckDB's, from this load on. `only` names the vendors
        or accounts to fetch.
        """
        self.prepare()
        if now:
            with duckdb.connect(self.working) as connection:
                connection.execute(f"create or replace macro now() as timestamptz '{now}'")
        with time_machine.travel(now) if now else nullcontext():
            settings, warnings = self.settings(), Warnings()
            accounts = [
                a for a in settings.accounts if only is None or {a.vendor, a.name} & {*only}
            ]
            options["reads_bills"] = only is None or "bills" in only
            result = run.load(settings, accounts, warnings, since, until, **options)
        errors = result.errors + [error for outcome in result.outcomes for error in outcome.errors]
        assert bool(errors) == fails, "\n".join(errors)
        return warnings + [warning for outcome in result.outcomes for warning in outcome.warnings]

    def dbt(self, *arguments, **variables):
        return subprocess.run(
            [BIN / "dbt", *arguments],
            cwd=self.root / "dbt_project",
            env=os.environ | self.env | variables,
            capture_output=True,
            text=True,
        )

    def by_plain_dbt(self, *options):
        """Return the tables that `dbt build` makes of the stored data, with the published names."""
        if not (self.root / "dbt_project").is_dir():
            self.init()
        with TemporaryDirectory() as folder:
            copy = shutil.copy(self.working, folder)
            built = self.dbt(
                *("build", "--exclude-resource-type", "unit_test", *options),
                USAGEMART_WORKING_FILE=copy,
            )
            assert built.returncode == 0, built.stdout[-3000:]
            with duckdb.connect(copy) as connection, chdir(self.root / "dbt_project"):
                if "TimeZone: UTC" in Path("profiles.yml").read_text():
                    connection.execute("set timezone = 'UTC'")
                names = tables(self.published)
                return {n: Counter(connection.execute(f"from {n}").fetchall()) for n in names}

    def assert_equals_plain_dbt(self, *options):
        """dim_build has the time of its build, unless a load has set the clock."""
        ours, theirs = tables(self.published), self.by_plain_dbt(*options)
        assert [name for name in ours if ours[name] != theirs[name] and name != "dim_build"] == []

    def extract(self, now=None, since=None, until=None):
        """Do the part of a load that comes before dbt, and return the outcomes by account."""
        self.prepare()
        settings = self.settings()
        with exclusive(settings.folder), working_file(settings) as connection:
            raw.declare_tables(connection)
            days = Run(now or datetime.now(UTC), since, until)
            outcomes = extraction.extract(connection, settings, settings.accounts, days, Listener())
        return {outcome.account.label: outcome for outcome in outcomes}

    def query(self, sql, *parameters, file=None):
        with duckdb.connect(file or self.published, read_only=True) as connection:
            return connection.execute(sql, parameters).fetchall()

    def raw(self, sql, *parameters):
        return self.query(sql, *parameters, file=self.working)

    def raw_days(self):
        """Return every raw row that belongs to a day."""
        with duckdb.connect(self.working, read_only=True) as connection:
            return {
                (vendor, feed.name): connection.execute(
                    f"select columns(*)::varchar from raw_{vendor}.{feed.name} order by all"
                ).fetchall()
                for vendor in VENDORS
                for feed in vendor_named(vendor).feeds
                if isinstance(feed, Daily)
            }

    def facts(self, vendor, account="default"):
        """Return an account's published figures, in the shape of `books`."""
        where = f"where vendor = '{vendor}' and account = '{account}'"
        cost = "usage_date, project, product, agent_id, model, user_email"
        volume = "usage_date, project, metric, agent_id, model, user_email"
        reported = f"fct_cost {where} and basis = 'reported'"
        users = f"fct_active_users {where} and population = 'staff'"
        queries = {
            "cost": f"select {cost}, sum(cost) as n from {reported}",
            "metered": f"select {cost}, sum(metered_value) as n from {reported}",
            "volume": f"select {volume}, sum(quantity) as n from fct_volume {where}",
            "topups": f"select purchase_date, sum(amount) as n from fct_credit_purchases {where}",
            "active": f"select period_type, period_start, sum(active_users) as n from {users}",
            "engaged": f"select period_type, period_start, sum(engaged_users) as n from {users}",
        }
        with duckdb.connect(self.published, read_only=True) as connection:
            return {
                name: {
                    row[:-1]: row[-1]
                    for row in connection.execute(f"{sql} group by all having n != 0").fetchall()
                }
                for name, sql in queries.items()
            }

    def assert_equals_books(self):
        for (vendor, account), tenant in self.sim.tenants.items():
            assert_same(self.facts(vendor, account), books(tenant), f"{vendor}/{account}")


def books(tenant):
    """Return what the simulator's own ledger says that the facts must be."""
    kept = tenant.books()
    return {
        "cost": kept.cost,
        "metered": kept.metered,
        "volume": kept.volume,
        "topups": {(day,): amount for day, amount in kept.topups.items()},
        "active": _distinct(kept.active),
        "engaged": _distinct(kept.engaged),
    }


def assert_same(facts, expected, label=""):
    for name, figures in expected.items():
        wrong = [
            (key, facts[name].get(key), figures.get(key))
            for key in facts[name].keys() | figures.keys()
            if facts[name].get(key) != figures.get(key)
        ]
        assert not wrong, f"{label} {name}: {len(wrong)} differ, as (key, got, books): {wrong[:5]}"


def _distinct(people_by_day):
    people = defaultdict(set)
    for day, addresses in people_by_day.items():
        people["day", day] |= addresses
        people["week", day - DAY * day.weekday()] |= addresses
        people["month", day.replace(day=1)] |= addresses
    return {period: len(addresses) for period, addresses in people.items()}
