"""A table's version differs whenever a value does."""

import duckdb
import pytest

from usagemart.warehouse.versions import checksums


@pytest.mark.parametrize(
    ("kind", "before", "after"),
    [
        ("varchar[]", "null", "[]"),
        ("varchar[]", "[null]", "['NULL']"),
        ("varchar[]", "['a', 'b']", "['a, b']"),
        ("struct(a int)", "null", "{a: null}"),
        ("interval", "interval 30 day", "interval 1 month"),
        ("varchar collate nocase", "'abc'", "'ABC'"),
        ("varchar", "null", "''"),
        ("hugeint", "1", "18446744073709551616"),
        ("decimal(28, 12)", "0", "-0.000000000001"),
        ("decimal(28, 12)", "1000000.000000000001", "1000000.000000000002"),
        ("double", "0", "'-0.0'::double"),
        ("integer", "null", "0"),
        ("blob", "'a'", "'b'"),
    ],
)
def test_values_that_duckdb_may_hash_alike(kind, before, after):
    with duckdb.connect() as connection:
        versions = []
        for value in (before, after, before):
            connection.execute(f"create or replace table t (v {kind})")
            connection.execute(f"insert into t select {value}")
            versions.append(checksums(connection, "t", None))
    assert versions[0] == versions[2] != versions[1]


def test_rows_of_no_day_or_of_an_endless_one_may_change_anything():
    with duckdb.connect() as connection:
        connection.execute("create table t as select date '2026-01-01' as day")
        for day in ("null", "'infinity'", "'-infinity'", "'12026-01-01'"):
            before = checksums(connection, "t", "day")
            connection.execute(f"insert into t values ({day})")
            assert checksums(connection, "t", "day").since(before) is None
