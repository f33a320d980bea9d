"""What the check of a declaration says of a query holds for any data."""

import os
from collections import Counter, defaultdict
from datetime import date, timedelta
from random import Random

import duckdb
import pytest

from tests.transform import generated
from usagemart.transform.sql import columns, periods, syntax
from usagemart.transform.sql.reads import reads_of

TYPES = {"usage_date": "DATE", "other_date": "DATE", "k": "VARCHAR", "n": "INTEGER"}
TABLES = ["one", "two", "base"]
# Two months and three weeks, with a day that starts one of each.
DAYS = [date(2026, 6, 1) + timedelta(n) for n in (-2, -1, 0, 1, 2, 7)]
STARTS = {
    "day": lambda day: day,
    "week": lambda day: day - timedelta(day.weekday()),
    "month": lambda day: day.replace(day=1),
}
DAILY = "with daily as (select usage_date, sum(n) as n from one group by 1)"


def scans(sql):
    rows = periods.rows_of(syntax.parse(sql), lambda name: columns.table(name[-1], TYPES.items()))
    return rows.scans_by("usage_date")


@pytest.mark.parametrize(
    ("sql", "expected"),
    [
        ("select *, case k when 'a' then n * 0.5 end as cost from one", {"one by day"}),
        (f"{DAILY} from daily join two using (usage_date)", {"one by day", "two by day"}),
        ("from one left join two using (k)", {"one by day", "two whole"}),
        ("from one full join two using (usage_date)", {"one by day", "two by day"}),
        ("from one anti join two using (usage_date)", {"one by day", "two by day"}),
        ("select date_trunc('month', usage_date) as usage_date from one", {"one by month"}),
        ("from one where k in (select k from two)", {"one by day", "two whole"}),
        ("from one, (select any_value(k) from two where false)", {"one by day"}),
        (
            f"{DAILY} select daily.* from two left join daily on daily.usage_date = two.other_date",
            {"one whole", "two whole"},
        ),
        (
            "select two.k, one.usage_date from two left join one using (k) where one.k is null",
            {"one whole", "two whole"},
        ),
        (
            f"{DAILY} from daily union all select null, sum(n) from daily",
            {"one by day", "one whole"},
        ),
        ("select distinct on (k) * from one", {"one whole"}),
        ("select *, sum(n) over (partition by k) from one", {"one whole"}),
        ("from one limit 5", {"one whole"}),
        ("from one natural join two", {"one whole", "two whole"}),
        ("from one positional join two", {"one whole", "two whole"}),
    ],
)
def test_what_a_day_needs(sql, expected):
    found = {f"{s.table} by {s.unit}" if s.column else f"{s.table} whole" for s in scans(sql)}
    assert found == expected


def some_row(random):
    days = [random.choice([*DAYS, None]) for _ in range(2)]
    return [*days, random.choice("abc"), random.randrange(10)]


def by_day(connection, sql):
    days = defaultdict(Counter)
    for row in connection.execute(f"select {generated.ALL} from ({sql})").fetchall():
        days[row[0]][row] += 1
    return days


def reached(found, table, row):
    """Return the days that one row of a table is said to reach, or None if it may reach any."""
    values = dict(zip(TYPES, row, strict=True))
    of_table = [scan for scan in found if scan.table == table]
    if any(not scan.column or values[scan.column] is None for scan in of_table):
        return None
    return {STARTS[scan.unit](values[scan.column]) for scan in of_table}


@pytest.mark.parametrize("seed", range(int(os.getenv("TEST_QUERIES", "3"))))
def test_a_new_row_changes_only_the_days_that_are_said_to_need_it(seed):
    random, checked = Random(seed), 0
    with duckdb.connect(config={"threads": 1}) as connection:
        for table in TABLES:
            connection.execute(f"create table {table} ({', '.join(map(' '.join, TYPES.items()))})")
            rows = [some_row(random) for _ in range(9)]
            connection.executemany(f"insert into {table} values (?, ?, ?, ?)", rows)
        for _ in range(60):
            sql = generated.query(random, [f"from {name}" for name in TABLES], random.randint(1, 3))
            found, before = scans(sql), by_day(connection, sql)
            assert {syntax.relation_of((scan.table,)) for scan in found} <= reads_of(sql).relations
            for table in TABLES * 2:
                row = some_row(random)
                if (days := reached(found, table, row)) is None:
                    continue
                connection.begin()
                connection.execute(f"insert into {table} values (?, ?, ?, ?)", row)
                after = by_day(connection, sql)
                connection.rollback()
                changed = {day for day in {*before, *after} if before[day] != after[day]}
                assert changed <= days, (sql, table, row)
                checked += bool(changed)
    assert checked > 20
