"""Destinations that dlt loads, of which DuckDB and a folder need no server."""

import shutil
from decimal import Decimal

import duckdb
import pyarrow.parquet

from tests.publish.made_up import days


def test_tables_follow_the_marts_and_one_that_fails_holds_up_no_other(house, tmp_path):
    other = tmp_path / "other.duckdb"
    house.set(destination="duckdb", dlt={("destination", "duckdb", "credentials"): str(other)})
    house.mart("rate", "select 0.25 as n, 1 as gone")
    house.mart("wide", "select 1 as n")
    house.mart("same", 'select [1] as "A b", 2 as a_b, to_days(1) as span')
    house.mart("lost", "select 1 as n")
    assert house.copy() == []
    with duckdb.connect(other) as connection:
        connection.execute("comment on table usagemart.same is 'mine'; drop table usagemart.lost")
    assert house.copy() == []

    with duckdb.connect(other) as connection:
        connection.execute("drop table usagemart._dlt_loads; drop table usagemart._dlt_version")
    house.mart("rate", "select 0.004321 as n")
    house.mart("wide", f"select {2**40} as n")
    house.mart("bad", f"select {10**38}::hugeint as n")
    [error] = house.copy()
    assert error.startswith("bad could not be copied to duckdb")
    everything = "from usagemart.rate, usagemart.wide, usagemart.same, usagemart.lost"
    assert house.query(everything, other) == [(Decimal("0.004321"), 2**40, "[1]", 2, "1 day", 1)]
    comments = "select comment from duckdb_tables() where comment is not null"
    assert house.query(comments, other) == [("mine",)]


def test_a_large_table_gets_its_changed_days_unless_it_has_lost_rows(house, tmp_path):
    other = tmp_path / "other.duckdb"
    house.set(destination="duckdb", dlt={("destination", "duckdb", "credentials"): str(other)})
    for name in ("kept", "cut"):
        house.large_mart(name, days(1, 2, 3))
    assert house.copy() == []
    with duckdb.connect(other) as connection:
        # The edit shows which rows were sent again.
        connection.execute("update usagemart.kept set amount = -amount")
        connection.execute("delete from usagemart.cut where amount = 1")
    for name in ("kept", "cut"):
        house.large_mart(name, days(1, 2, 30))
    assert house.copy() == []
    amounts = "select list(amount order by usage_date) from usagemart."
    assert house.query(f"{amounts}kept", other) == [([-1, -2, 30],)]
    assert house.query(f"{amounts}cut", other) == [([1, 2, 30],)]


def test_a_restored_backup_gets_the_days_that_it_lacks(house, tmp_path):
    other, backup = tmp_path / "other.duckdb", tmp_path / "backup.duckdb"
    house.set(destination="duckdb", dlt={("destination", "duckdb", "credentials"): str(other)})

    def send(*amounts):
        noon = "usage_date + time '12:00' as ChargePeriodStart"
        house.large_mart("t", f"select {noon}, amount {days(*amounts)}", "ChargePeriodStart")
        house.large_mart("undated", "select 5 as n", None)
        assert house.copy() == []
        return house.query("select sum(amount), max(n) from usagemart.t, usagemart.undated", other)

    assert send(1, 2) == [(3, 5)]
    shutil.copy(other, backup)
    assert send(10, 2) == [(12, 5)]
    shutil.copy(backup, other)
    assert send(10, 20) == [(30, 5)]


def test_a_destination_that_cannot_merge_is_replaced(house, tmp_path):
    bucket = {("destination", "filesystem", "bucket_url"): str(tmp_path / "bucket")}
    house.set(destination="filesystem", dlt=bucket)
    for number in (1, 2):
        house.mart("t", f"select {number} as n")
        assert house.copy() == []
    table = pyarrow.parquet.read_table(tmp_path / "bucket" / "usagemart" / "t")
    assert table.to_pylist() == [{"n": 2}]
