"""A load with a wrong clock, while the vendors' clocks are right."""

from datetime import UTC, datetime, timedelta
from email.utils import formatdate

import pytest
import time_machine

from tests.support import DAY, Project, Warnings
from usagemart.extract.feeds import Run
from usagemart.load import extraction, rates, raw
from usagemart.simulator import Fault, Response, Simulator
from usagemart.sources import VENDORS
from usagemart.warehouse.database import working_file
from usagemart.warehouse.lock import exclusive
from usagemart.warehouse.records import account_statuses
from usagemart.warehouse.status import Status, current_status, write_status

HOUR = timedelta(hours=1)
RUNS = "select started_at from meta.load_runs order by rowid"
SNAPSHOTS = "select timezone('UTC', observed_at) from raw_yappr.billing order by rowid"
DAYS = "select day, loaded_on from meta.loaded_days order by all"


class World:
    """One Yappr account, whose time is `now` whatever the machine's clock says."""

    def __init__(self, project, monkeypatch):
        self.project, self.tenant = project, project.sim.add("yappr")
        self.server = project.sim.server("yappr")
        self.noon = datetime.fromisoformat(f"{project.sim.today}T12:00Z")
        handler = self.server.RequestHandlerClass
        monkeypatch.setattr(handler, "date_time_string", lambda _: self.date_header)

    def load(self, at, error=timedelta(0)):
        """Fetch at a time from today's noon, with the machine's clock ahead by `error`."""
        self.date_header = formatdate((self.noon + at).timestamp(), usegmt=True)
        settings, self.warnings = self.project.settings(), Warnings()
        with (
            time_machine.travel(self.noon + at + error, tick=False),
            exclusive(settings.folder),
            working_file(settings) as connection,
        ):
            raw.declare_tables(connection)
            run = Run(datetime.now(UTC))
            [outcome] = extraction.extract(
                connection, settings, settings.accounts, run, self.warnings
            )
            [self.status] = account_statuses(connection)
        return outcome.error

    def times(self, sql):
        return [time.replace(tzinfo=UTC) - self.noon for (time,) in self.project.raw(sql)]

    def cents(self):
        sql = "select sum(total_amount_cents) from raw_yappr.consumption where agent_id is null"
        return self.project.raw(sql)[0][0]


@pytest.fixture
def world(tmp_path, monkeypatch):
    with Simulator(days=6) as sim:
        yield World(Project(tmp_path / "wrong", sim, is_prebuilt=False), monkeypatch)


@pytest.mark.parametrize("days", [7, 365])
def test_the_next_load_mends_one_whose_clock_was_ahead(world, tmp_path, days):
    sim, project = world.project.sim, world.project
    assert world.load(-HOUR, error=DAY * days) is None
    assert f"clock is {days} days ahead of the vendors'" in world.warnings[0]
    assert world.status.data_through == sim.today + DAY * days

    world.tenant.revise(sim.today - DAY)
    assert world.load(HOUR) is None
    assert world.warnings == ["1 earlier load(s) had a wrong clock. Their times are corrected."]
    assert (world.status.data_through, world.status.last_success) == (sim.today, world.noon + HOUR)
    assert world.times(RUNS) == world.times(SNAPSHOTS) == [-HOUR, HOUR]
    assert project.raw(DAYS) == [(sim.first_day + DAY * n, sim.today) for n in range(6)]

    world.project = Project(tmp_path / "clean", sim, is_prebuilt=False)
    world.load(HOUR)
    assert project.raw_days() == world.project.raw_days()


def test_stamps_of_an_unmeasured_error_go_before_the_next_run(world):
    world.load(DAY * 7)
    world.load(DAY * 8)
    with working_file(world.project.settings()) as connection:
        # The second was killed, and left its snapshot alone.
        connection.execute("delete from meta.load_runs where rowid = 1")
    world.load(HOUR)
    instant = timedelta(microseconds=1)
    assert world.times(SNAPSHOTS) == [HOUR - instant * 2, HOUR - instant, HOUR]
    assert world.times(RUNS) == [HOUR - instant * 2, HOUR]
    assert world.status.data_through == world.project.sim.today


def test_days_are_reopened_even_after_the_wrong_date_has_passed(world):
    world.load(-DAY * 5, error=DAY * 4)
    world.project.env["SOURCES__YAPPR__START_DATE"] = str(world.project.sim.today)
    world.load(HOUR)
    first, today = world.project.sim.first_day, world.project.sim.today
    assert world.project.raw(DAYS) == [
        *((first + DAY * n, first) for n in range(5)),
        (today, today),
    ]


def test_a_clock_that_has_gone_back_stores_and_mends_nothing(world):
    world.load(-HOUR)
    stored = world.project.raw_days(), world.project.raw(DAYS)
    error = world.load(timedelta(0), error=-DAY * 3)
    assert "clock is 3 days behind the vendors'. Nothing was stored" in error
    assert (world.project.raw_days(), world.project.raw(DAYS)) == stored
    assert world.load(HOUR) is None
    assert world.times(RUNS) == [-HOUR, timedelta(0), HOUR]
    assert world.times(SNAPSHOTS) == [-HOUR, HOUR]


def test_with_no_vendor_to_tell_the_time_nothing_is_mended_or_erased(world):
    world.load(DAY * 400)
    cents, forgotten = world.cents(), world.project.sim.first_day
    world.tenant.empty(forgotten)
    world.server.faults.append(Fault(lambda _, answer: answer.headers.update(Date=""), times=None))
    assert world.load(HOUR) is None
    assert world.times(SNAPSHOTS) == [DAY * 400, HOUR]
    assert world.project.raw("from raw_yappr.consumption where day = ?", forgotten)
    assert world.cents() == cents


def test_a_status_from_the_future_is_stale_and_a_failed_load_still_mends_it(world):
    world.load(-HOUR, error=DAY * 7)
    settings = world.project.settings()
    with exclusive(settings.folder):
        write_status(settings.folder, Status([world.status], [], world.status.last_success))
    assert not current_status(settings, world.noon + DAY * 7).stale
    now = current_status(settings, world.noon)
    assert (now.stale, now.accounts[0].stale) == (True, True)

    world.server.faults.append(Fault(Response(401, {}), times=None))
    assert "HTTP 401" in world.load(HOUR)
    assert "HTTP 401" in world.status.last_error
    assert world.status.last_success == world.noon - HOUR
    assert world.project.raw("select max(day), max(loaded_on) from meta.loaded_days") == [
        (world.project.sim.today,) * 2
    ]


def test_a_clock_that_is_behind_leaves_no_gap_in_the_rates(tmp_path):
    with Simulator(days=200) as sim:
        settings = Project(tmp_path, sim).settings()
        with exclusive(settings.folder), working_file(settings) as connection:
            raw.declare_tables(connection)
            connection.execute(
                "insert into raw_ecb.rates values (?, 'USD', 1, 'ecb')", [sim.first_day]
            )
            connection.execute("insert into inputs.subscriptions (currency) values ('EUR')")
            with time_machine.travel(sim.first_day + DAY * 10):
                rates.refresh(connection, settings, Warnings(), online=True)
            rate, day = sim.rate(sim.first_day + DAY * 30, "USD")
            stored = "select rate from raw_ecb.rates where currency = 'USD' and day = ?"
            assert connection.execute(stored, [day]).fetchall() == [(rate,)]


@pytest.mark.slow
def test_every_vendors_published_figures_are_mended(tmp_path):
    with Simulator(days=10) as sim:
        for vendor in VENDORS:
            sim.add(vendor)
        project, noon = Project(tmp_path, sim), datetime.fromisoformat(f"{sim.today}T12:00Z")
        # Anthropic refuses a range that lies in the future.
        project.load(now=noon + DAY * 40, fails=True)
        for tenant in sim.tenants.values():
            tenant.revise(sim.today - DAY)
        project.load(now=noon)
        project.assert_equals_books()
    assert project.query("select distinct data_through, is_stale from dim_account") == [
        (sim.today, False)
    ]
    for latest in [
        "max(finished_at) from fct_load_runs",
        "max(observed_at) from fct_balances",
        "max(observed_at) from fct_plan_usage",
        "max(usage_date) from fct_coverage",
    ]:
        assert project.query(f"select {latest.replace(')', ')::date')}") == [(sim.today,)]
