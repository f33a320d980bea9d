"""A run repeats dbt's SQL only while dbt would compile the same, and leaves the rest to dbt."""

import re
import shutil
from decimal import Decimal

import duckdb
import pytest

from tests.support import DAY, Project
from usagemart.transform.materialize import Unfit, define
from usagemart.transform.nodes import is_loaders
from usagemart.transform.plan import Node, is_as_built, stored_plan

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
    "macros/total.sql": """
        {% macro total() %}
            {{ run_query('select sum(cost) from ' ~ ref('fct_cost'))[0][0] if execute else 0 }}
        {% endmacro %}""",
    "models/marts/rpt_looked_up.sql": """
        -- depends_on: {{ ref('fct_cost') }}
        select {{ total() }}::decimal(28, 12) as cost""",
    "models/marts/rpt_after.sql": "from {{ ref('rpt_looked_up') }}",
    "models/marts/our own/rpt_runs.sql": "{{ config(materialized='incremental') }} select 1 as n",
    "models/marts/rpt_shadowed.sql": """
        {% set invocation_id = invocation_id | string %} select '{{ invocation_id }}' as run""",
    "models/marts/rpt_by_var.sql": "select '{{ var('run') }}' as run",
    "models/marts/rpt_wide.sql": "pivot {{ ref('fct_cost') }} on product using sum(cost)",
    "models/marts/rpt_from_file.sql": "{{ config(materialized='view') }} from '../rates.csv'",
}
PLAIN_FILES = {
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
    project.run("transform", "--full-refresh")
    assert ours == made(project)


def test_a_broken_contract_fails_the_run_in_dbts_words(project):
    project.init()
    for name in ("models/own/own.yml", "models/own/promised.sql"):
        project.write(f"dbt_project/{name}", PLAIN_FILES[name].replace("l(9, 2)", "l(9, 1)"))
    assert "data type mismatch" in project.run("transform", code=1)


@pytest.mark.parametrize("kind", ["table", "view"])
@pytest.mark.parametrize(
    "columns", ["1 as n", "1 as n, 'a' as t, 2 as u", "1.4 as n, 'a' as t", "1 as n, 'a' as T"]
)
def test_a_contract_takes_the_same_names_and_types_in_any_order(kind, columns):
    def model(columns):
        contract = {"n": "int", "t": "text"}
        return Node(kind, "main", "m", f"select {columns}", "model m", "", contract, "")

    with duckdb.connect() as connection:
        define(connection, model("'a' as t, 1 as n"))
        with pytest.raises(Unfit):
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
        assert project.query("from rpt_after") == [(total,)]

    project.run("load")
    assert_right(project, 3)

    yappr.revise(sim.today - DAY)
    project.write("rates.csv", "rate,note\n2.5,new\n")
    runs = "from rpt_shadowed union all from rpt_by_var"
    earlier = project.query(runs)
    assert nodes_run_by_dbt(project) == {
        *("rpt_looked_up", "rpt_after", "rpt_runs"),
        *("rpt_shadowed", "rpt_by_var", "rpt_wide", "rpt_from_file"),
    }
    assert set(project.query(runs)).isdisjoint(earlier)
    assert project.query("from rpt_from_file") == [(2.5, "new")]
    assert_right(project, 3)
    assert project.query("select count(*) from rpt_runs") == [(2,)]

    with duckdb.connect(project.working) as connection:
        assert is_as_built(connection, stored_plan(connection))
        # As `dbt seed` does, with a file that is then put back.
        connection.execute("update shares set share = 7")
        assert not is_as_built(connection, stored_plan(connection))

    moved = Project(shutil.move(project.root, tmp_path / "there"), sim)
    moved.env = {"DBT_FACTOR": "5"}
    moved.write("dbt_project/seeds/shares.csv", "vendor,share,note\nyappr,0.25,was whole\n")
    assert "rpt_runs.sql) is incremental, so no edit reaches" in moved.run("load")
    assert moved.query("from shares") == [("yappr", 0.25, "was whole")]
    assert moved.query("select count(*) from rpt_runs") == [(3,)]
    assert_right(moved, 5, Decimal("0.25"))

    # A test that only new data fails stops a repeat.
    sim.add("twilio")
    assert "test no_twilio (tests/no_twilio.sql) found" in moved.run("load", code=1)
    assert moved.query("from fct_cost where vendor = 'twilio'") == []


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
