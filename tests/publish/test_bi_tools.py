"""Programs that have the published file open, and the copies made for them."""

import os
import subprocess
import threading
from decimal import Decimal

import psycopg2
import pytest

from tests.support import DAY, Project, needs
from usagemart.report.published import published_file
from usagemart.simulator import Simulator

TOTAL = "select sum(cost)::varchar from fct_cost"
AS_SUPERSET = """
import duckdb, sqlalchemy, sys
assert duckdb.__version__ == "1.1.3"
engine = sqlalchemy.create_engine(f"duckdb:///{sys.argv[1]}?access_mode=READ_ONLY")
inspector = sqlalchemy.inspect(engine)
for table in inspector.get_table_names():
    assert inspector.get_columns(table)
    engine.execute(f"select * from {table}").fetchall()
assert engine.execute("select comment from duckdb_tables() where table_name = 'fct_cost'").scalar()
print(engine.execute("select sum(cost) from fct_cost").scalar())
"""


@pytest.fixture(scope="module")
def loaded(tmp_path_factory):
    with Simulator(days=45) as sim:
        for vendor in ("yappr", "staffify", "firebender"):
            sim.add(vendor)
        project = Project(tmp_path_factory.mktemp("bi"), sim)
        project.run("load")
        yield project


@pytest.fixture
def project(loaded):
    loaded.env = {}
    return loaded


def total(project):
    return sum(sum(tenant.books().cost.values()) for tenant in project.sim.tenants.values())


def revise_and_load(project):
    project.sim.tenants["yappr", "default"].revise(project.sim.today - DAY)
    return project.run("load", "--vendor", "yappr")


def test_the_file_opens_in_duckdb_1_1_3_through_sqlalchemy(project):
    python = needs("TEST_BI_PYTHON", "a Python with DuckDB 1.1.3")
    printed = subprocess.check_output([python, "-c", AS_SUPERSET, project.published], text=True)
    assert Decimal(printed) == total(project)


def test_a_reader_keeps_its_old_data_and_blocks_nothing(project, hold):
    reader = hold(project.published, "read-only")
    before = reader.ask(TOTAL)
    revise_and_load(project)
    assert reader.ask(TOTAL) == before
    project.assert_equals_books()


@pytest.mark.slow
def test_a_writers_log_never_reaches_the_new_file(project, hold):
    writer = hold(project.published, "read-write", *filter(None, [os.getenv("TEST_BI_PYTHON")]))
    with published_file(project.settings().folder) as connection:
        assert connection.execute("select sum(cost) from fct_cost").fetchall() == [
            (total(project),)
        ]
    for _ in range(2):
        assert "open for writing" in revise_and_load(project)
    writer.ask("delete from fct_cost")
    project.assert_equals_books()
    writer.kill()

    assert "open for writing" not in revise_and_load(project)
    crashed = hold(project.published, "read-write")
    crashed.ask("delete from fct_cost")
    crashed.kill()
    assert project.published.with_name("usage.duckdb.wal").exists()
    revise_and_load(project)
    project.assert_equals_books()


def test_parquet_copies_are_in_place_when_the_command_runs(project):
    project.env = {
        "USAGEMART__PARQUET_DIR": "for bi",
        "USAGEMART__AFTER_PUBLISH": 'cp "for bi/fct_cost.parquet" '
        '"$USAGEMART_PUBLISHED_FILE.seen"; '
        "env > environment; echo no refresh today; exit 7",
    }
    output = project.run("transform", code=1)
    assert "after_publish exited with code 7. no refresh today" in output
    seen = f"{project.published}.seen"
    assert project.query("select sum(cost) from read_parquet(?)", seen) == [(total(project),)]
    tables = project.query("select table_name || '.parquet' from duckdb_tables()")
    assert {(path.name,) for path in (project.root / "for bi").iterdir()} == set(tables)
    assert "SOURCES__" not in (project.root / "environment").read_text()


def test_postgres_readers_never_see_an_empty_or_half_filled_table(project):
    url = needs("TEST_POSTGRES_URL", "a PostgreSQL server")
    project.write(".dlt/secrets.toml", f'\ufeff[destination.postgres]\r\ncredentials = "{url}"\r\n')
    project.env = {"USAGEMART__DESTINATION": "postgres", "USAGEMART__DESTINATION_DATASET": "marts"}
    project.run("transform")
    before, seen, done = total(project), set(), threading.Event()

    def ask(connection, sql="select sum(cost) from marts.fct_cost"):
        with connection.cursor() as cursor:
            cursor.execute(sql)
            return cursor.fetchone()[0]

    live, snapshot = psycopg2.connect(url), psycopg2.connect(url)
    live.autocommit = True
    snapshot.isolation_level = "REPEATABLE READ"
    ask(snapshot, "select 1")

    def watch():
        while not done.wait(0.005):
            seen.add(ask(live))

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        project.run("forget", "firebender", "default")
        kept = project.sim.tenants.pop(("firebender", "default"))
        revise_and_load(project)
    finally:
        done.set()
        watcher.join()
    assert seen | {ask(live)} == {before, total(project)}
    assert ask(snapshot) == before
    assert ask(live, "select count(*) from marts.fct_model_requests") == 0
    project.sim.tenants["firebender", "default"] = kept


def test_an_unreachable_destination_fails_the_run_but_not_the_file(project):
    project.env = {
        "USAGEMART__DESTINATION": "postgres",
        "DESTINATION__POSTGRES__CREDENTIALS": "postgresql://me:hunter2-hunter2@127.0.0.1:9/db",
    }
    output = project.run("load", "--verbose", code=1)
    assert "could not be copied to postgres" in output
    assert "hunter2" not in output
    project.assert_equals_books()

    project.env["USAGEMART__DESTINATION"] = "postgress"
    assert "postgress" in project.run("load", code=2)
