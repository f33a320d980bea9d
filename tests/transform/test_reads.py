"""What a query reads, by DuckDB's parser."""

import pytest

from usagemart.transform.sql.reads import reads_of
from usagemart.transform.sql.syntax import parser, words


@pytest.mark.parametrize(
    ("sql", "tables"),
    [
        ('from "warehouse"."main"."A", Staging.b, warehouse.c', "main.a staging.b main.c"),
        ("select 'from a' -- from b\n/* from c */ from d", "main.d"),
        ("with a as (from a), b as (from a) from b", "main.a"),
        ("with a as (from b), b as (from c) from a", "main.b main.c"),
        ("from (with a as (select 1) from a), a", "main.a"),
        ("with a as (select 1) from main.a", "main.a"),
        ("with recursive a as (from a union all from a join b using (n)) from a", "main.a main.b"),
        ("with recursive a as (select 1 union all from a) from a", ""),
        ("select (from a), 1 in (from b) order by exists (from c)", "main.a main.b main.c"),
        ("from other.main.a, 'rates.csv'", "other.main.a main.rates.csv"),
    ],
)
def test_the_tables_that_a_query_names(sql, tables):
    assert {name.replace('"', "") for name in reads_of(sql).relations} == set(tables.split())


@pytest.mark.parametrize(
    "sql",
    [
        "select date_trunc('month', d) + 1, if(a, nullif(b, 1), error('x')), split_part(a, b, 1)",
        "select a[1], {b: 1}, a ->> 'b', a like 'b', coalesce(a, 1), unnest(b), list_sum(a)",
        "select count(*), row_number() over (), lag(a) over () from generate_series(1, 3), t",
        "select 'now()', 'current_date' -- random()",
    ],
)
def test_the_same_tables_give_the_same_rows(sql):
    assert reads_of(sql).is_known
    assert reads_of(sql).is_steady


@pytest.mark.parametrize(
    "sql",
    [
        *(f"select {call}" for call in ("now()", "today()", "random()", "uuid()", "age(t)")),
        *(f"select {word}" for word in ("CURRENT_DATE", "current_timestamp", "localtimestamp")),
        "select ago(interval 1 day)",
        "select current_setting('timezone'), getvariable('x')",
        "from range(date '2026-01-01', current_date, interval 1 day)",
        "from t using sample 5",
        "from t tablesample 5%",
    ],
)
def test_the_clock_and_chance_are_not_steady(sql):
    assert reads_of(sql).is_known
    assert not reads_of(sql).is_steady


@pytest.mark.parametrize(
    "sql",
    [
        "from t, read_csv('rates.csv')",
        "from t join (from glob('*')) on true",
        "from query_table('t')",
        "from duckdb_tables()",
        "from (summarize t)",
        "select own_macro(n) from t",
        "from own_table_macro()",
        "pivot t on k using sum(n)",
        "selec 1",
        "select 1; select 2",
        pytest.param("select " + "1 + " * 900 + "own_macro()", id="deep"),
    ],
)
def test_what_may_read_anything(sql):
    assert not reads_of(sql).is_known


def test_a_cte_that_writes():
    assert reads_of("with gone as (delete from t returning *) from gone").writes
    assert not reads_of("with recursive a as (select 1 union from a) from a").writes


def test_no_volatile_function_is_steady():
    listing = "select distinct function_name, stability = 'VOLATILE' from duckdb_functions()"
    for name, is_volatile in parser().execute(listing).fetchall():
        is_steady = reads_of(f'select "{name}"(a)').is_steady
        assert not (is_steady and is_volatile) or name == "error", name


def test_words_leave_out_comments():
    found = words("""select 'é', "Billed_On" from t where period = 'once' -- quarterly""")
    assert found & {"billed_on", "once", "quarterly"} == {"billed_on", "once"}
