"""A run repeats dbt's SQL only while dbt would compile the same, and leaves the rest to dbt."""

import logging
import re
import shutil
from datetime import UTC, datetime
from decimal import Decimal

import duckdb
import pytest

from tests.support import DAY, Project
from usagemart.transform.dbt.nodes import is_loaders
from usagemart.transform.plan import Node
from usagemart.transform.rerun.materialize import ModelFailed, define

pytestmark = pytest.mark.slow
VIEW = "dbt_project/models/staging/twilio/stg_twilio__volume.sql"
MADE_UP = (
    "select date '2026-01-01' as usage_date, 'twilio' as vendor, 'a' as account, "
    "'sms' as metric, 5 as quantity"
)
OWN_FILES = {
    "tests/no_twilio.sql": "from {{ ref('fct_cost') }} where vendor = 'twilio'",
    "seeds/shares.csv": "vendor,share\nyappr,2\n",
    "models/marts/rpt_scaled.sql": """
        select sum(cost) * {{ env_var('DBT_FACTOR', '1') }} * max(share)::decimal(3, 2) as cost
        from {{ ref('fct_cost') }} join {{ ref('shares') }} using (vendor)""",
    "models/marts/rpt_looked_up.sql": """
        {% set columns = adapter.get_columns_in_relation(ref('fct_cost')) %}
        select sum(cost) as cost from {{ ref('fct_cost') }}""",
    "models/marts/rpt_unreferenced.sql": "from rpt_after",
    "models/marts/rpt_after.sql": "from {{ ref('rpt_looked_up') }}",
    "models/marts/our own/rpt_runs.sql": "{{ config(materialized='incremental') }} select 1 as n",
    "models/marts/rpt_shadowed.sql": """
        {% set invocation_id = invocation_id | string %} select '{{ invocation_id }}' as run""",
    "models/marts/rpt_by_var.sql": "select '{{ var('run') }}' as run",
    "models/marts/rpt_wide.sql": "pivot {{ ref('fct_cost') }} on product using sum(cost)",
    "models/marts/rpt_from_file.sql": "{{ config(materialized='view') }} from '../rates.csv'",
    "models/marts/rpt_rated.sql": """
        select sum(cost) * max(rate)::decimal(9, 2)
        from {{ ref('fct_cost') }}, {{ source('files', 'rate') }}""",
    "models/marts/files.yml": """sources: [{name: files, tables: [{name: rate,
        config: {external_location: "read_csv('../rates.csv')"}}]}]""",
}
KEYS = """models: [
    {name: keys, config: {contract: {enforced: true}},
     columns: [{name: n, data_type: int, constraints: [{type: primary_key}]}]},
    {name: referring, config: {contract: {enforced: true}}, columns: [{name: n, data_type: int,
     constraints: [{type: foreign_key, to: "ref('keys')", to_columns: [n]}]}]}]"""
LOOKED_UP = """
    {% set sql = 'select sum(cost) from ' ~ ref('fct_cost') %}
    select {{ run_query(sql)[0][0] if execute else 0 }}::decimal(28, 12) as cost"""
HOOKED = (
    "{{ config(post_hook='update {{ ref(\\'mine\\') }} set n = n + 1') }} from {{ ref('mine') }}"
)
PLAIN_FILES = {
    "macros/date_spine.sql": "{% macro date_spine() %}{{ run_query('select 1') }}{% endmacro %}",
    "models/own/by_dbts_macro.sql": """
        select {{ dbt.dateadd('day', 1, "date '2026-01-01'") }} as day,
            {{ dbt.current_timestamp() }} is null as never""",
    "analyses/musing.sql": "select {{ run_query('select 1') }}",
    "selectors.yml": """selectors: [{name: usual, default: true, definition:
        {union: ['fqn:*', {exclude: ['tag:draft']}]}}]""",
    "models/own/rpt_draft.sql": "{{ config(tags='draft') }} select 1 as n",
    "models/own/rpt_cost.sql": """
        {{ config(schema='Finance', alias='All Cost') }} from {{ ref('summed') }} -- all""",
    "models/own/summed.sql": """
        {{ config(materialized='ephemeral') }}
        select vendor, sum(cost) as cost from {{ ref('fct_cost') }} group by all""",
    "models/own/to_view.sql": "select 1 as n, 2 as n",
    "models/own/to_table.sql": "{{ config(materialized='view') }} select 0 as n",
    "models/own/promised.sql": "select [1] as ids, 'a' as \"order\", 1.5::decimal(9, 2) as fee",
    "models/own/own.yml": """
        models:
          - name: promised
            config: {contract: {enforced: true}}
            constraints: [{type: check, expression: fee > 0}]
            columns:
              - {name: fee, data_type: "numeric(9, 2)", constraints: [{type: not_null}]}
              - {name: order, quote: true, data_type: string, constraints: [{type: primary_key}]}
              - {name: ids, data_type: "int[]"}
    """.replace("\n        ", "\n"),
}
CATALOG = """
    select table_schema, table_name, table_type, sql, list((column_name, data_type) order by place)
    from information_schema.tables
    join information_schema.columns as c(_, table_schema, table_name, column_name, place)
        using (table_schema, table_name)
    left join duckdb_tables() as t(_, __, table_schema, ___, table_name)
        using (table_schema, table_name)
    group by all order by all
"""


def nodes_run_by_dbt(project):
    log = project.root / "data" / "state" / "dbt" / "dbt.log"
    log.unlink(missing_ok=True)
    project.run("load")
    started = r"START (?:sql \w+ model \w+\.|test )(\w+)"
    return set(re.findall(started, log.read_text())) if log.exists() else set()


def test_plain_dbts_work_is_undone_and_a_new_vendor_is_tested(sim, project):
    sim.add("yappr")
    project.init()
    assert nodes_run_by_dbt(project) == set()

    original = (project.root / VIEW).read_text()
    project.write(VIEW, MADE_UP)
    assert project.dbt("run", "--select", "stg_twilio__volume").returncode == 0
    project.write(VIEW, original)
    assert nodes_run_by_dbt(project) == set()
    assert project.query("from fct_volume where vendor = 'twilio'") == []

    sim.add("twilio")
    assert nodes_run_by_dbt(project) == set()
    project.assert_equals_books()


def made(project):
    with duckdb.connect(project.working, read_only=True) as connection:
        catalog = connection.execute(CATALOG).fetchall()
        every_row = 'select count(*), sum(hash(t)) from "{}"."{}" as t'
        return [
            (*facts, connection.execute(every_row.format(*facts)).fetchall())
            for facts in catalog
            if not is_loaders(facts[0]) and facts[1] != "dim_build"
        ]


def test_a_run_makes_from_compiled_sql_what_dbt_builds(sim, project):
    yappr = sim.add("yappr")
    sim.add("firebender")
    project.init()
    for name, text in PLAIN_FILES.items():
        project.write(f"dbt_project/{name}", text)
    assert nodes_run_by_dbt(project) == set()
    own = "dbt_project/models/own"
    project.write(f"{own}/to_view.sql", "{{ config(materialized='view') }} select 3 as n, 4 as n")
    project.write(f"{own}/to_table.sql", "select 5 as n, 6 as n")
    assert nodes_run_by_dbt(project) == set()
    cost = project.query("""select cost from Finance."All Cost" where vendor = 'yappr'""")
    assert cost == [(sum(yappr.books().cost.values()),)]
    assert project.query("from duckdb_tables() where table_name = 'rpt_draft'") == []
    ours = made(project)
    assert project.dbt("build", "--exclude-resource-type", "unit_test").returncode == 0
    assert ours == made(project)


def test_a_broken_contract_is_named_with_its_column(project):
    project.init()
    for name in ("models/own/own.yml", "models/own/promised.sql"):
        project.write(f"dbt_project/{name}", PLAIN_FILES[name].replace("l(9, 2)", "l(9, 1)"))
    assert "fee is DECIMAL(9,1) in the SQL and DECIMAL(9,2) in the contract" in project.run(
        "transform", code=1
    )


@pytest.mark.parametrize("kind", ["table", "view"])
@pytest.mark.parametrize(
    "columns", ["1 as n", "1 as n, 'a' as t, 2 as u", "1.4 as n, 'a' as t", "1 as n, 'a' as T"]
)
def test_a_contract_takes_the_same_names_and_types_in_any_order(kind, columns):
    def model(columns):
        contract = {"n": "int", "t": "text"}
        names = {"id": "m", "schema": "main", "name": "m", "path": "", "title": ""}
        return Node(kind=kind, sql=f"select {columns}", contract=contract, **names)

    with duckdb.connect() as connection:
        define(connection, model("'a' as t, 1 as n"))
        with pytest.raises(ModelFailed):
            define(connection, model(columns))


def test_what_works_in_plain_dbt_works_in_every_load(sim, tmp_path):
    project, yappr = Project(tmp_path / "here", sim), sim.add("yappr")
    project.init()
    for name, text in OWN_FILES.items():
        project.write(f"dbt_project/{name}", text)
    project.write("rates.csv", "rate\n1\n")
    settings = project.root / "dbt_project" / "dbt_project.yml"
    settings.write_text(settings.read_text() + '  run: "{{ invocation_id }}"\n')
    project.env = {"DBT_FACTOR": "3", "DBT_EXCLUDE_RESOURCE_TYPES": "model", "DBT_EMPTY": "true"}

    def assert_right(project, factor, share=2):
        total = sum(yappr.books().cost.values())
        assert project.query("from rpt_scaled") == [(total * factor * share,)]
        assert (
            project.query("from rpt_after") == project.query("from rpt_unreferenced") == [(total,)]
        )

    project.run("load")
    assert_right(project, 3)

    yappr.revise(sim.today - DAY)
    project.write("rates.csv", "rate,note\n2.5,new\n")
    runs = "from rpt_shadowed union all from rpt_by_var"
    earlier = project.query(runs)
    assert nodes_run_by_dbt(project) == {
        *("rpt_looked_up", "rpt_after", "rpt_runs"),
        *("rpt_shadowed", "rpt_by_var", "rpt_unreferenced"),
    }
    assert set(project.query(runs)).isdisjoint(earlier)
    assert project.query("from rpt_from_file") == [(2.5, "new")]
    assert project.query("from rpt_rated") == [(sum(yappr.books().cost.values()) * Decimal("2.5"),)]
    assert_right(project, 3)
    assert project.query("select count(*) from rpt_runs") == [(2,)]

    with duckdb.connect(project.working) as connection:
        # As `dbt seed` does, with a file that is then put back.
        connection.execute("update shares set share = 7")
    project.run("transform")
    assert_right(project, 3)

    moved = Project(shutil.move(project.root, tmp_path / "there"), sim)
    moved.env = {"DBT_FACTOR": "5"}
    moved.write("dbt_project/seeds/shares.csv", "vendor,share,note\nyappr,0.25,was whole\n")
    moved.write(
        "dbt_project/models/marts/our own/rpt_runs.sql",
        OWN_FILES["models/marts/our own/rpt_runs.sql"] + " where true",
    )
    assert "rpt_runs.sql) is incremental, so no edit reaches" in moved.run("load")
    assert moved.query("from shares") == [("yappr", 0.25, "was whole")]
    assert moved.query("select count(*) from rpt_runs") == [(4,)]
    assert_right(moved, 5, Decimal("0.25"))

    # A test that only new data fails stops a repeat.
    sim.add("twilio")
    assert "test no_twilio (tests/no_twilio.sql) found" in moved.run("load", code=1)
    assert moved.query("from fct_cost where vendor = 'twilio'") == []


def test_an_edit_rebuilds_that_model_and_what_is_built_from_it(sim, project, caplog):
    sim.add("firebender")
    project.init()
    own = "dbt_project/models/own/{}.sql"
    for name, sql in {
        "edited": "select 1 as n",
        "after": "from {{ ref('edited') }}",
        "beside": "select sum(cost) from {{ ref('fct_model_requests') }}",
    }.items():
        project.write(own.format(name), sql)
    project.write("dbt_project/seeds/shares.csv", "share\n2\n")
    project.load()

    def rebuilt():
        caplog.clear()
        with caplog.at_level(logging.DEBUG, "usagemart"):
            project.load(only=[])
        return set(re.findall(r"(\w+): (?:whole|\d+ period)", caplog.text))

    in_every_run = rebuilt()
    assert not in_every_run & {"fct_cost", "fct_model_requests", "beside", "after"}
    project.write(own.format("edited"), "select 2 as n, 3 as m")
    project.write("dbt_project/macros/unused.sql", PLAIN_FILES["macros/date_spine.sql"])
    # What reads the time of the build is tested again whenever it is.
    assert rebuilt() - in_every_run == {"edited", "after"}
    assert project.query("from after") == [(2, 3)]


def test_what_may_write_anywhere_has_dbt_build_everything_and_is_named(sim, project):
    yappr = sim.add("yappr")
    project.init()
    project.write("dbt_project/models/mine.sql", "select 1 as n")
    project.load()
    project.write("dbt_project/models/hooked.sql", HOOKED)
    project.write("dbt_project/models/looked_up.sql", LOOKED_UP)
    project.write("dbt_project/models/typo.sql", "selec")
    project.write("dbt_project/models/referring.sql", "from {{ ref('keys') }}")
    project.write("dbt_project/models/keys.sql", "select 1 as n")
    project.write("dbt_project/models/keys.yml", KEYS)
    output = project.run("load", code=1)
    assert "models/hooked.sql (post_hook), models/looked_up.sql (run_query), " in output
    assert "models/referring.sql (a foreign key)." in output
    assert "typo is not published" in output
    assert project.query("from mine") == [(2,)]
    assert project.query("from looked_up") == [(sum(yappr.books().cost.values()),)]
    for name in ("hooked", "looked_up", "typo"):
        (project.root / f"dbt_project/models/{name}.sql").unlink()
    (project.root / "dbt_project/models/keys.yml").unlink()
    assert nodes_run_by_dbt(project) == set()
    assert project.query("from mine") == project.query("from referring") == [(1,)]


@pytest.mark.parametrize("zone", ["UTC", None])
def test_one_time_zone_holds_for_tables_views_and_tests(sim, project, zone):
    """A profile that names no zone, as those of earlier releases, leaves dbt to the machine's."""
    sim.add("yappr")
    project.init()
    project.env["TZ"] = "America/Los_Angeles"
    profile = project.root / "dbt_project/profiles.yml"
    if not zone:
        profile.write_text(re.sub(r" +settings:\n.*\n", "", profile.read_text()))
    day = datetime(2026, 3, 2 if zone else 1, tzinfo=UTC).date()
    sql = (
        "select distinct account, timestamptz '2026-03-02 03:00+00'::date as day, current_date "
        "from {{ ref('fct_cost') }}"
    )
    for kind in ("table", "view"):
        project.write(
            f"dbt_project/models/as_{kind}.sql", f"{{{{ config(materialized='{kind}') }}}} {sql}"
        )
    project.write(
        "dbt_project/tests/day.sql", f"from {{{{ ref('as_view') }}}} where day != '{day}'"
    )
    project.run("load")
    assert project.query("from as_view") == project.query("from as_table")
    assert project.query("select account, day from as_view") == [("default", day)]
    project.run("forget", "yappr", "default")
    project.run("transform")
    assert project.query("from as_view") == []


def test_the_grain_of_a_large_table_finds_only_rows_that_agree_within_a_day(project):
    project.init()
    rows = "values (1, 'a', null), (1, 'a', null), (1, 'a', 'b'), (1, 'b', 'a'), (2, 'a', null)"
    project.write("dbt_project/models/twice.sql", f"from ({rows}) as _(usage_date, one, other)")
    test = "{daily_grain: {name: once, arguments: {by: [one, other]}}}"
    project.write(
        "dbt_project/models/twice.yml", f"models: [{{name: twice, data_tests: [{test}]}}]"
    )
    assert "test once (models/twice.yml) found 1 bad row(s)" in project.run("transform", code=1)


def test_a_model_that_runs_out_of_memory_names_the_setting(project):
    project.init()
    project.write(
        "dbt_project/models/marts/rpt_huge.sql", "select list(range) from range(1e9::int)"
    )
    output = project.run("transform", code=1)
    assert "rpt_huge.sql): DuckDB ran out of memory. Raise USAGEMART__MEMORY_LIMIT_MB." in output
