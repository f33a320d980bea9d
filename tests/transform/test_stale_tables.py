"""A model of the user's own fails alone, and keeps its last table."""

import csv
import json
import re
import shutil

import pytest

from tests.support import DAY, Project, tables
from usagemart.simulator import Simulator

pytestmark = pytest.mark.slow
TOTAL = "select sum(cost) as cost from {{ ref('fct_cost') }}"
POSITIVE = "{{ config(materialized='%s') }} from {{ ref('%s') }} where cost > 0"
# By name: the model as it was, and as it is now.
BROKEN = {
    "typo": (TOTAL, TOTAL.replace("sum(cost)", "sum(cots)")),
    "no_sql": (TOTAL, "selec 1"),
    "no_ref": (TOTAL, TOTAL.replace("fct_cost", "fct_cots")),
    "no_jinja": ("{{ config(schema='finance') }}" + TOTAL, TOTAL.replace("}}", "}")),
    "no_macro": (TOTAL, "select {{ no_such_macro() }} as cost"),
    "no_variable": (TOTAL, "select {{ env_var('DBT_NOT_SET') }} as cost"),
    "no_file": (TOTAL, "from read_csv('gone.csv')"),
    "bad_view": (TOTAL, "{{ config(materialized='view') }} select vendor::int from fct_cost"),
    "bad_rows": (TOTAL, TOTAL + " union all select null from range(14)"),
    "bad_yaml": (TOTAL, TOTAL),
    "emptied": (TOTAL, ""),
    "circular": (TOTAL, "from {{ ref('circular') }}"),
    "bad_increment": (
        "{{ config(materialized='incremental') }}" + TOTAL,
        "{{ config(materialized='incremental') }} select cots",
    ),
}
BUILT_ON = {
    "after_typo": POSITIVE % ("table", "typo"),
    "after_no_ref": POSITIVE % ("view", "no_ref"),
    "after_bad_rows": POSITIVE % ("incremental", "bad_rows"),
}
NOT_NULL = "models: [{name: %s, columns: [{name: cost, data_tests: [not_null]}]}]"
AUDIT = """
    with daily as (select usage_date, sum(cost) as cost from {{ ref('fct_cost') }} group by 1)
    select '=A1' as note, * from {{ ref('audited') }} as a
    left join daily on daily.usage_date = a.booked_on where daily.cost is null"""


@pytest.fixture
def project(tmp_path):
    with Simulator(days=10) as sim:
        sim.add("firebender")
        project = Project(tmp_path, sim)
        project.init()
        yield project


def write_models(project, models):
    for name, sql in models.items():
        project.write(f"dbt_project/models/own/{name}.sql", sql)


def revise(project):
    tenant = project.sim.tenants["firebender", "default"]
    before = sum(tenant.books().cost.values())
    tenant.empty(project.sim.today - DAY)
    assert sum(tenant.books().cost.values()) != before
    return before, sum(tenant.books().cost.values())


def test_each_kind_of_fault_keeps_its_tables_and_all_else_is_published(project):
    project.env["USAGEMART__PARQUET_DIR"] = "parquet"
    good = {name: sql for name, (sql, _) in BROKEN.items()}
    write_models(project, good | BUILT_ON | {"fine": TOTAL})
    for name in ("bad_rows", "bad_yaml"):
        project.write(f"dbt_project/models/own/{name}.yml", NOT_NULL % name)
    assert "because of models/own/" in project.run("load")
    published_at = json.loads(project.run("status", "--json"))["published_at"]
    before, after = revise(project)

    write_models(project, {name: sql for name, (_, sql) in BROKEN.items()} | {"new": "selec"})
    project.write("dbt_project/models/own/bad_yaml.yml", (NOT_NULL % "bad_yaml")[:-1])
    stale = {*BROKEN, *BUILT_ON}
    labels = {"finance.no_jinja" if name == "no_jinja" else name for name in stale}
    for _ in range(2):
        output = project.run("load", code=1)
        project.assert_equals_books()
        assert project.query("from fine") == [(after,)]
        for table in labels:
            assert project.query(f"from {table}") == [(before,)], table
        assert set(re.findall(r"error: (\S+) keeps its rows of", output)) == labels
        assert "new is not published, because model new (models/own/new.sql) failed" in output
        status = json.loads(project.run("status", "--json"))
        assert {table["table"]: table["published_at"] for table in status["stale_tables"]} == {
            "new": None
        } | dict.fromkeys(labels, published_at)
    listed = dict(project.query("select table_name, reason from rpt_stale_tables"))
    assert listed.keys() == {*stale, "new"}
    assert listed["after_typo"] == "model typo (models/own/typo.sql) failed"
    commented = "select table_name from duckdb_tables() where comment like 'STALE%'"
    assert {name for (name,) in project.query(commented)} == stale
    assert project.query(f"from '{project.root}/parquet/typo.parquet'") == [(before,)]
    assert "finance.no_jinja" in project.run("status")
    assert re.search(r"found 14 bad row.*\n +cost\n( +NULL\n){5} +All of its rows are in", output)
    assert project.raw("from after_bad_rows") == [(before,)]

    shutil.rmtree(project.root / "dbt_project/models/own")
    write_models(project, dict.fromkeys(labels - {"finance.no_jinja"}, TOTAL))
    project.run("transform")
    assert project.query(commented) == project.query("from rpt_stale_tables") == []
    assert project.query("from typo") == project.query("from bad_view") == [(after,)]
    assert not {"fine", "finance.no_jinja"} & tables(project.published).keys()


def test_a_stale_table_stays_when_only_changed_days_are_published(project, monkeypatch):
    monkeypatch.setattr("usagemart.transform.rerun.contents.LARGE_ROWS", 0)
    write_models(project, {"mine": TOTAL, "going": "{{ config(schema='old') }} select 1"})
    project.load()
    before, after = revise(project)
    write_models(project, {"mine": "selec"})
    (project.root / "dbt_project/models/own/going.sql").unlink()
    project.load(fails=True)
    project.assert_equals_books()
    assert project.query("from mine") == [(before,)]
    assert project.query("from duckdb_schemas() where schema_name = 'old'") == []
    write_models(project, {"mine": TOTAL})
    project.load()
    assert project.query("from mine") == [(after,)]
    assert project.query("from duckdb_tables() where comment like 'STALE%'") == []


def test_what_a_shipped_mart_needs_or_is_tested_by_stops_all_publishing(project, monkeypatch):
    monkeypatch.setattr("usagemart.transform.rerun.contents.LARGE_ROWS", 0)
    day = project.sim.today - DAY
    write_models(project, {"audited": f"select date '{day}' as booked_on"})
    test = project.write("dbt_project/tests/audit.sql", AUDIT)
    project.load()
    published = project.published.read_bytes()
    revise(project)
    project.load(fails=True)
    assert project.published.read_bytes() == published
    error = json.loads(project.run("status", "--json"))["last_error"]
    assert "nothing was published" in error
    assert f"=A1   {day}  NULL        NULL" in error
    with (project.root / "data/state/failed_tests/audit.csv").open() as file:
        assert list(csv.reader(file))[1:] == [["'=A1", str(day), "", ""]]

    test.unlink()
    cost = project.root / "dbt_project/models/marts/fct_cost.sql"
    cost.write_text(cost.read_text() + "-- {{ ref('audited') }}")
    for sql in ("selec", "{{"):
        write_models(project, {"audited": sql})
        assert "models/own/audited.sql" in project.run("transform", code=1)
        assert project.published.read_bytes() == published


def test_a_test_whose_model_is_missing_is_named_and_runs_once_that_is_there(project):
    project.write("dbt_project/models/own/late.yml", NOT_NULL % "late")
    project.write("dbt_project/models/own/mended.yml", NOT_NULL % "mended")
    project.write("dbt_project/tests/mine.sql", "from {{ ref('late') }}")
    write_models(project, {"mended": "{{", "placeholder": ""})
    warnings = project.load(fails=True)
    assert [warning.split(",")[0] for warning in warnings] == [
        "models/own/late.yml names late",
        "tests/mine.sql names late",
    ]
    project.assert_equals_books()
    write_models(project, dict.fromkeys(["late", "mended"], "select null::int as cost"))
    assert set(re.findall(r"test (\w+) \S+ found 1 bad", project.run("transform", code=1))) == {
        *("mine", "not_null_late_cost", "not_null_mended_cost")
    }
