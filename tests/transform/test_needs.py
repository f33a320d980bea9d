"""What a project does not read matters only once there are rows of it."""

import duckdb
import pytest

from usagemart.errors import Failure
from usagemart.transform.needs import NEEDS, check_needs
from usagemart.warehouse.database import META_TABLES

ALL = [need.what for need in NEEDS]


def test_rows_that_are_not_read_are_named_and_misread_ones_stop_the_run():
    with duckdb.connect() as connection:
        connection.execute(f"create schema meta; {META_TABLES.read_text()}")
        connection.execute("create schema raw_yappr; create table raw_yappr.consumption (n int)")
        connection.execute("create table raw_yappr._dlt_loads as select 1")
        assert check_needs(connection, ALL) == []

        connection.execute("insert into raw_yappr.consumption values (1)")
        connection.execute("insert into inputs.subscriptions (fee) values (1)")
        vendor, fees = check_needs(connection, ALL)
        assert "the data of yappr" in vendor
        assert "inputs/subscriptions.csv" in fees

        connection.execute("update inputs.subscriptions set billed_on = '2026-01-15'")
        assert check_needs(connection, []) == []
        with pytest.raises(Failure, match=r"billed_on.*`usagemart upgrade`"):
            check_needs(connection, ALL)
