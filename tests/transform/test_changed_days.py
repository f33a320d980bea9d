"""After any loads, revisions, edits and kills, each copy equals a full rebuild, row for row.

Nearly every table counts as large here, so that it is refreshed and sent by its changed days.
"""

import logging
import os
import re
import shutil
from collections import Counter, defaultdict
from contextlib import closing, suppress
from datetime import timedelta
from itertools import product
from random import Random
from uuid import uuid4

import duckdb
import psycopg2
import pytest
from msgspec.structs import replace

from tests.bills.files import Folder, charge
from tests.models.accounts import TODAY, noon
from tests.support import DAY, Project, tables
from usagemart.load.forget import forget
from usagemart.simulator import Simulator
from usagemart.simulator.people import email_address
from usagemart.transform.rerun import contents

VENDORS = ["firebender", "openai", "staffify"]
# A run is cut off right after one of these.
STEPS = [
    "usagemart.load.raw.note_changed_days",
    "usagemart.warehouse.records.distrust_checksums",
    "usagemart.warehouse.records.save_run",
    "usagemart.transform.rerun.fill",
    "usagemart.transform.rerun.save_state",
    "usagemart.publish.tables.write",
    "usagemart.publish.file._swap",
    "usagemart.publish.parquet.replace_durably",
    "usagemart.publish.postgres._copy_table",
]
COSTS = "dbt_project/models/staging/firebender/stg_firebender__request_costs.sql"
# A model, a macro and a variable: the file, and what is replaced in it.
EDITS = [
    (COSTS, "then cost_usd", "then cost_usd * 0.5"),
    ("dbt_project/macros/sql/person.sql", "if(aliases.alias", "'x' || if(aliases.alias"),
    ("dbt_project/dbt_project.yml", "low_balance_amount: 20", "low_balance_amount: 2000000"),
]


class Killed(BaseException):
    pass


class History:
    def __init__(self, project, random, monkeypatch):
        self.project, self.random, self.patch = project, random, monkeypatch
        self.sim, self.now = project.sim, noon(TODAY - 4 * DAY)
        self.url, self.schema = os.getenv("TEST_POSTGRES_URL"), f"days_{uuid4().hex}"
        project.env["USAGEMART__PARQUET_DIR"] = "parquet"
        if self.url:
            project.write(".dlt/secrets.toml", f'[destination.postgres]\ncredentials="{self.url}"')
            project.env["USAGEMART__DESTINATION"] = "postgres"
            project.env["USAGEMART__DESTINATION_DATASET"] = self.schema
        self.bills = defaultdict(list)
        for day, service in product([self.now.date() - DAY * n for n in range(45)], "ab"):
            self.bills[day.month].append(charge(day, day.day, ServiceName=service))
        self.save_bills()
        self.load()
        self.back_up()

    def save_bills(self):
        for month, rows in self.bills.items():
            Folder(self.project.root).put(f"{month}-of-year.csv", rows)

    def revise_a_bill(self):
        """One charge is corrected, and one for last month's use comes on this month's bill."""
        row = self.random.choice(self.bills[self.random.choice(list(self.bills))])
        row["BilledCost"] = row["EffectiveCost"] = self.random.randint(100, 999)
        used = self.now.date().replace(day=1) - DAY * self.random.randint(1, 9)
        late = {"ChargePeriodStart": f"{used}T01:00Z", "ChargePeriodEnd": f"{used}T02:00Z"}
        self.bills[self.now.month].append(charge(self.now.date(), 7, ServiceName="a", **late))
        self.save_bills()

    def load(self, **options):
        self.now += timedelta(minutes=1)
        return self.project.load(self.now, **options)

    def some_day(self, most=3):
        return self.now.date() - DAY * self.random.randint(0, most)

    def revise(self):
        tenant = self.sim.tenants[self.random.choice(VENDORS), "default"]
        self.random.choice([tenant.revise, tenant.revise, tenant.empty])(self.some_day())

    def reload_an_old_day(self):
        day = self.some_day(40)
        self.sim.tenants["firebender", "default"].revise(day)
        self.load(since=day, until=day)

    def move_a_request(self):
        ledger = self.sim.tenants["firebender", "default"].ledger
        if old := ledger[self.now.date() - 20 * DAY]:
            moved = replace(old.pop(), timestamp=noon(self.now.date()))
            ledger[self.now.date()] = sorted([*ledger[self.now.date()], moved], key=_position)

    def let_a_day_pass(self):
        self.now = min(self.now + DAY, max(self.now, noon(TODAY)))

    def edit_inputs(self):
        person, day = email_address(self.random.randrange(8)), self.some_day(40)
        self.project.write("inputs/teams.csv", f"team,email,from\nData,{person},{day}")
        fee = f"firebender,{self.random.randint(1, 99)},9,EUR,monthly,{day}"
        self.project.write(
            "inputs/subscriptions.csv", f"vendor,fee,seats,currency,period,from\n{fee}"
        )

    def edit_the_project(self):
        self.project.init()
        name, old, new = self.random.choice(EDITS)
        text = (self.project.root / name).read_text()
        assert old in text
        self.project.write(name, text.replace(old, new))

    def change_currency(self):
        self.project.env["USAGEMART__REPORTING_CURRENCY"] = self.random.choice(["USD", "GBP"])

    def correct_a_rate(self):
        with duckdb.connect(self.project.working) as connection:
            sql = "update raw_ecb.rates set rate = rate + 0.01 where day between ? - 3 and ?"
            connection.execute(sql, [self.some_day(40)] * 2)

    def rename_someone(self):
        with duckdb.connect(self.project.working) as connection:
            connection.execute("update raw_openai.users set email = 'new.' || email")
        self.load(only=[])

    def forget(self):
        forget(self.project.settings(), "firebender", "default")
        self.load(only=[])

    def back_up(self):
        shutil.copytree(self.project.root / "data", self.project.root / "kept", dirs_exist_ok=True)

    def restore(self):
        shutil.rmtree(self.project.root / "data")
        shutil.copytree(self.project.root / "kept", self.project.root / "data")

    def damage_a_copy(self):
        (self.project.root / "parquet" / "fct_volume.parquet").write_bytes(b"")
        if self.url:
            how = self.random.choice(["drop table if exists {}.fct_cost", "truncate {}.fct_volume"])
            with closing(psycopg2.connect(self.url)) as server, server, server.cursor() as cursor:
                cursor.execute(how.format(self.schema))

    def kill(self):
        self.revise()
        module, name = self.random.choice(STEPS).rsplit(".", 1)
        owner = __import__(module, fromlist=[name])
        step = getattr(owner, name)

        def step_and_die(*arguments):
            step(*arguments)
            raise Killed

        with self.patch.context() as patch, suppress(Killed):
            patch.setattr(owner, name, step_and_die)
            self.load()


def _position(request):
    return request.position()


EVENTS = [
    *[History.revise, History.kill] * 3,
    *(History.reload_an_old_day, History.move_a_request, History.let_a_day_pass),
    *[History.revise_a_bill] * 2,
    *(History.edit_inputs, History.change_currency, History.correct_a_rate),
    *(History.rename_someone, History.forget, History.back_up, History.restore),
    *(History.damage_a_copy, History.edit_the_project),
]


@pytest.fixture
def project(tmp_path, monkeypatch):
    monkeypatch.setattr(contents, "LARGE_ROWS", 40)
    with Simulator(days=50, today=TODAY) as sim:
        for vendor in VENDORS:
            sim.add(vendor)
        yield Project(tmp_path / "project", sim)


def rebuilt(history, by_dbt=False):
    """Return the tables that plain dbt makes, or those of a copy in which each model runs whole."""
    if by_dbt:
        return history.project.by_plain_dbt()
    copy = Project(history.project.root.with_name(uuid4().hex), history.sim)
    shutil.copytree(history.project.root, copy.root, dirs_exist_ok=True)
    copy.env = {k: v for k, v in history.project.env.items() if "CURRENCY" in k}
    with duckdb.connect(copy.working) as connection:
        connection.execute("delete from meta.node_states")
    copy.load(history.now, only=[])
    return tables(copy.published)


def assert_all_copies_equal(history, expected):
    def differing(found):
        return [name for name in expected if found[name] != expected[name]]

    project = history.project
    assert differing(tables(project.published)) == []
    assert differing(tables(project.published, f"'{project.root}/parquet/{{}}.parquet'")) == []
    if history.url:
        with closing(psycopg2.connect(history.url)) as server, server.cursor() as cursor:
            sent = {}
            for name in expected:
                cursor.execute(f"select * from {history.schema}.{name}")
                sent[name] = Counter(cursor.fetchall())
        assert differing(sent) == []


def nodes_run(caplog):
    return dict(re.findall(r"(\w+): (whole|\d+ period)", caplog.text))


@pytest.mark.slow
def test_a_revised_day_is_all_that_is_rebuilt_and_sent(project, monkeypatch, caplog, hold):
    history = History(project, Random(0), monkeypatch)
    history.load()
    untouched = (project.root / "parquet" / "fct_call_outcomes.parquet").stat().st_mtime_ns
    project.sim.tenants["firebender", "default"].revise(history.now.date() - DAY)
    with caplog.at_level(logging.DEBUG, "usagemart"):
        history.load()
    ran = nodes_run(caplog)
    large = ["fct_volume", "fct_model_requests", "fct_user_activity", "fct_cost_grain"]
    assert {ran[name] for name in [*large, "int_monthly_cost", "firebender_ties_out"]} == {
        "1 period"
    }
    # It shares its SQL with the forecast, whose days are asked for too and have no rows in it.
    assert ran["fct_cost"].endswith("period")
    assert "stg_staffify__cost" not in ran
    assert (project.root / "parquet" / "fct_call_outcomes.parquet").stat().st_mtime_ns == untouched
    assert_all_copies_equal(history, rebuilt(history))
    if history.url:
        with closing(psycopg2.connect(history.url)) as server, server.cursor() as cursor:
            cursor.execute(
                f"select distinct usage_date from {history.schema}.fct_model_requests where "
                f"xmin::text::bigint = (select max(xmin::text::bigint) "
                f"from {history.schema}.fct_model_requests)"
            )
            assert cursor.fetchall() == [(history.now.date() - DAY,)]
    sql = "select sum(cost) from fct_cost"
    reader = hold(project.published, "read-only", *filter(None, [os.getenv("TEST_BI_PYTHON")]))
    assert reader.ask(sql) == str(project.query(sql))


@pytest.mark.slow
def test_a_revised_bill_rebuilds_no_large_table_whole(project, monkeypatch, caplog):
    history = History(project, Random(0), monkeypatch)
    history.load()
    history.revise_a_bill()
    with caplog.at_level(logging.DEBUG, "usagemart"):
        history.load()
    ran = nodes_run(caplog)
    for name in ("fct_cost", "int_billed_cost", "fct_billed_cost", "rpt_focus", "bills_tie_out"):
        assert ran[name].endswith("period"), name
    billed = sum(row["BilledCost"] for row in history.bills[history.now.month])
    assert project.query(
        "select sum(BilledCost) from rpt_focus "
        "where BillingAccountId like 'aws/%' and month(ChargePeriodStart) = ?",
        history.now.month,
    ) == [(billed,)]
    assert_all_copies_equal(history, rebuilt(history, by_dbt=True))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(int(os.getenv("TEST_HISTORIES", "2"))))
def test_any_history_equals_a_full_rebuild(project, monkeypatch, seed):
    random = Random(seed)
    history = History(project, random, monkeypatch)
    events = random.sample(EVENTS, len(EVENTS))
    for start in range(0, len(events), 6):
        for event in events[start : start + 6]:
            event(history)
        history.load()
        assert_all_copies_equal(history, rebuilt(history))
    history.revise()
    history.load()
    assert_all_copies_equal(history, rebuilt(history, by_dbt=True))


@pytest.mark.slow
def test_an_edit_that_ties_days_together_is_rebuilt_whole(project, monkeypatch):
    """The first 100 requests of a month are free, so a late one changes the cost of later days."""
    history = History(project, Random(0), monkeypatch)
    project.init()
    place = "row_number() over (partition by month(day) order by timestamp, request_id)"
    edited = f"then if({place} > 100, cost_usd, 0)"
    project.write(COSTS, (project.root / COSTS).read_text().replace("then cost_usd", edited))
    said = "daily_requests.sql) declares rebuild_by usage_date, but a day of it may depend on other"
    assert said in "".join(history.load())
    first = history.now.date().replace(day=1)
    before = project.query("select sum(cost) from fct_cost where usage_date > ?", first)
    project.sim.tenants["firebender", "default"].empty(first)
    history.load(since=first, until=first)
    assert project.query("select sum(cost) from fct_cost where usage_date > ?", first) != before
    assert_all_copies_equal(history, rebuilt(history, by_dbt=True))


@pytest.mark.slow
def test_the_manuals_discount_is_still_rebuilt_by_day(project, monkeypatch, caplog):
    history = History(project, Random(0), monkeypatch)
    project.init()
    text = (project.root / COSTS).read_text()
    project.write(COSTS, text.replace("then cost_usd", "then cost_usd * 0.5"))
    assert [warning for warning in history.load() if "firebender" in warning] == []
    project.sim.tenants["firebender", "default"].revise(history.now.date() - DAY)
    with caplog.at_level(logging.DEBUG, "usagemart"):
        history.load()
    ran = nodes_run(caplog)
    for name in ("stg_firebender__daily_requests", "fct_model_requests", "fct_cost_grain"):
        assert ran[name] == "1 period", name
    assert ran["fct_cost"].endswith("period")
    assert_all_copies_equal(history, rebuilt(history))
