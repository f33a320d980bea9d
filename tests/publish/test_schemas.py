"""Marts outside the schema `main`."""

import pyarrow.parquet


def test_marts_of_one_name_stay_apart_in_the_file_and_in_every_copy(house, tmp_path):
    house.mart("budget", "select 1 as n")
    house.mart("budget", "select 2 as n", schema="finance")
    house.mart("budget", "select 3 as n", schema="sales")
    house.mart("sales__budget", "select 4 as n")
    house.mart("finance/budget", "select 5 as n")
    other = tmp_path / "other.duckdb"
    credentials = {("destination", "duckdb", "credentials"): str(other)}
    house.set(parquet_dir="parquet", destination="duckdb", dlt=credentials)
    house.publish()
    assert house.copy() == []

    assert house.query("select * from budget, finance.budget, sales.budget") == [(1, 2, 3)]
    assert house.query("select comment from duckdb_tables() where schema_name = 'finance'") == [
        ("About budget.",)
    ]
    folder = tmp_path / "parquet"
    assert {
        path.relative_to(folder).as_posix(): pyarrow.parquet.read_table(path)["n"][0].as_py()
        for path in folder.rglob("*.parquet")
    } == {
        "budget.parquet": 1,
        "finance/budget.parquet": 2,
        "sales/budget.parquet": 3,
        "sales__budget.parquet": 4,
        "finance%2Fbudget.parquet": 5,
    }
    tables = "select table_name from duckdb_tables() where schema_name = 'usagemart'"
    arrived = {
        house.query(f"select n from usagemart.{name}", other)[0][0]: name
        for (name,) in house.query(f"{tables} and table_name like '%budget%'", other)
    }
    assert arrived.pop(3).startswith("sales__budget_")
    assert arrived == {1: "budget", 2: "finance__budget", 4: "sales__budget", 5: "finance_budget"}
