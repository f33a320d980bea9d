"""PostgreSQL holds what the marts hold, whatever became of either since the last run."""

import os
import re
import signal
import threading
import time
from contextlib import closing
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal

import pytest

from tests.publish.made_up import days, made_up
from tests.publish.postgres_session import Session, own_schema
from usagemart import interrupts

ID = "6297f917-4e89-4e12-95aa-4b53355e6703"
OLDER = "select date '2026-03-01' + n as usage_date, 9 as amount from generate_series(0, 2) as n"


@pytest.fixture
def pg(house):
    with own_schema(house) as session:
        yield session


def test_every_kind_of_value_arrives_exactly(house, pg):
    text = "a \"b\", 'c'\r\n\\.\n\\N é 😀"
    values = {
        "'a \"b\", ''c''\r\n\\.\n\\N é 😀'": text,
        "''": "",
        "null::varchar": None,
        "null": None,
        "true": True,
        "65535::usmallint": 65535,
        f"{2**64 - 1}::ubigint": 2**64 - 1,
        f"{2**100 + 1}::hugeint": 2**100 + 1,
        f"{2**128 - 1}::uhugeint": 2**128 - 1,
        "1234567890123456.123456789012": Decimal("1234567890123456.123456789012"),
        "0.1::double + 0.2::double": 0.1 + 0.2,
        "'-inf'::double": float("-inf"),
        "date '2026-01-02'": date(2026, 1, 2),
        "timestamptz '2026-01-02 03:00:00.000001+02'": datetime(2026, 1, 2, 1, 0, 0, 1, UTC),
        "'12:00:00.123456789'::time_ns": "12:00:00.123456789",
        "'2026-01-02 12:00:00.123456789'::timestamp_ns": "2026-01-02 12:00:00.123456789",
        "to_days(-2) + to_microseconds(1)": timedelta(days=-2, microseconds=1),
        f"uuid '{ID}'": ID,
        "'b'::enum('a', 'b')": "b",
        "['a', null]": ["a", None],
        f"{{'n': [{2**100 + 1}]}}": {"n": [2**100 + 1]},
        "map {'k': 1}": {"k": 1},
        "null::integer[]": None,
    }
    house.mart("odd", "select " + ", ".join(f"{v} as c{n}" for n, v in enumerate(values)))
    house.mart("more", r"select '\x00\xFF'::blob as b, [1234567890123456.123456789012] as l")
    house.mart("lone", r"select unnest([null, '', '\.']) as text")
    house.mart("long", "from range(25001) as numbers (n)")
    house.mart("none", "select 1.5 as n where false")
    assert house.copy() == []
    assert pg("select * from odd") == [tuple(values.values())]
    assert pg("select encode(b, 'hex'), l ->> 0 from more") == [
        ("00ff", "1234567890123456.123456789012")
    ]
    assert pg("select * from lone order by 1") == [("",), ("\\.",), (None,)]
    assert pg("select count(*), sum(n) from long") == [(25001, 25000 * 25001 // 2)]
    assert (pg("select * from none"), pg.columns("none")) == ([], [("n", "numeric(2,1)")])


def test_columns_follow_the_mart_and_an_earlier_snapshot_sees_a_whole_table(house, pg):
    house.mart("t", "select 0.25 as rate, 1 as kind, 1 as gone, 1 as must")
    assert house.copy() == []
    pg("alter table t alter must set not null; grant select on t to public")
    house.mart("t", "select 0.004321 as rate, 'x' as kind, null::integer as must, [1] as added")
    with closing(Session(pg.url, pg.schema)) as earlier:
        earlier("begin isolation level repeatable read; select 1")
        assert house.copy() == []
        assert earlier("select * from t") == [(Decimal("0.004321"), "x", None, [1])]
    assert pg.columns("t") == [
        ("rate", "numeric(7,6)"),
        ("kind", "character varying"),
        ("must", "integer"),
        ("added", "jsonb"),
    ]
    assert pg("select has_table_privilege('public', 't', 'select')") == [(True,)]


def test_a_table_that_dlt_made_keeps_its_views_and_blocks_no_reader(house, pg):
    pg(f"""
        create schema {pg.schema};
        create table t (
            billed_cost numeric(28, 12), seen timestamp (6) without time zone, name varchar,
            n numeric(38, 0), dropped bigint, loaded date default '2026-01-02'
        );
        insert into t (billed_cost, dropped) values (1, 1);
        create view mine as select * from t
    """)
    house.mart(
        "t",
        """select 2::decimal(28, 12) as "BilledCost", null::timestamp as seen, 'x' as name,
        sum(3) as n""",
    )
    with closing(Session(pg.url, pg.schema)) as reader:
        reader("begin isolation level repeatable read; select * from mine")
        assert house.copy() == []
        assert reader("select billed_cost from mine") == [(1,)]
    assert pg("select * from mine") == [(2, None, "x", 3, None, date(2026, 1, 2))]


@pytest.mark.parametrize("loss", ["drop table t", "drop schema {} cascade"])
def test_what_was_dropped_is_made_again(house, pg, loss):
    house.mart("t", "select 1 as n")
    assert house.copy() == []
    pg(loss.format(pg.schema))
    assert house.copy() == []
    assert pg("select * from t") == [(1,)]


@pytest.mark.parametrize(
    "damage",
    [
        "delete from t where amount = 1",
        "insert into t select * from t where amount = 1",
        "truncate t",
        "drop table t",
        "update t set amount = 7",
        "alter table t drop amount, add amount integer",
        "delete from t where amount = 1; insert into t select * from t where amount = 2",
        f"truncate t; insert into t {OLDER}",
        f"drop table t; create table t as {OLDER}",
    ],
)
def test_a_damaged_large_table_is_sent_whole_and_the_others_by_day(house, pg, damage):
    for name in "tu":
        house.large_mart(name, days(1, 2, 3))
    assert house.copy() == []
    with closing(Session(pg.url, pg.schema)) as other:
        other(damage)
    for name in "tu":
        house.large_mart(name, days(1, 2, 30))
    first_writes = pg("select xmin::text from u where amount < 3")
    assert house.copy() == []
    for name in "tu":
        assert pg(f"select amount from {name} order by usage_date") == [(1,), (2,), (30,)]
    assert pg("select xmin::text from u where amount < 3") == first_writes


@pytest.mark.parametrize("damage", ["truncate t", "drop table t", "drop schema {} cascade"])
def test_a_large_table_that_is_lost_while_the_models_build_is_sent_whole(house, pg, damage):
    def once_counted():
        for thread in set(threading.enumerate()) - before:
            thread.join()
        pg(damage.format(pg.schema))

    house.large_mart("t", days(1, 2, 3))
    assert house.copy() == []
    house.large_mart("t", days(1, 2, 30))
    before = set(threading.enumerate())
    assert house.copy(during_the_build=once_counted) == []
    assert pg("select amount from t order by usage_date") == [(1,), (2,), (30,)]


def test_a_second_folder_leaves_none_of_its_rows_behind(house, pg, tmp_path):
    house.large_mart("t", days(1, 2, 3))
    assert house.copy() == []
    with made_up(tmp_path / "trial") as trial:
        trial.set(destination="postgres", destination_dataset=pg.schema, dlt=house.settings.dlt)
        trial.large_mart("t", days(7, 8, 9))
        assert trial.copy() == []
    assert house.copy() == []
    assert pg("select sum(amount) from t") == [(6,)]


def test_only_changed_days_are_written_whatever_dates_a_large_table(house, pg):
    def make(last):
        house.large_mart("parted", days(1, 2, last))
        noon = "usage_date + time '12:00' as ChargePeriodStart"
        house.large_mart("timed", f"select {noon}, amount {days(1, 2, last)}", "ChargePeriodStart")
        house.large_mart("undated", f"select amount {days(1, 2)}", None)
        assert house.copy() == []
        every = " union all ".join(f"select amount, xmin::text from {t}" for t in tables)
        return pg(f"select * from ({every}) as every order by 1, 2")

    tables = ["parted", "timed", "undated"]
    pg(f"""
        create schema {pg.schema};
        create table parted (usage_date date, amount integer) partition by range (usage_date);
        create table parted_rest partition of parted default
    """)
    first, second, third = make(3), make(30), make(300)
    assert [amount for amount, _ in third] == [1, 1, 1, 2, 2, 2, 300, 300]
    assert first[:6] == second[:6] == third[:6]
    indexed = pg(f"select tablename from pg_indexes where schemaname = '{pg.schema}' order by 1")
    assert indexed == [("parted",), ("parted_rest",), ("timed",)]


def test_a_day_that_stands_for_never_is_sent_like_any_other(house, pg):
    for amount in (1, 2):
        house.large_mart("t", f"select date '9999-12-31' as usage_date, {amount} as amount")
        assert house.copy() == []
    assert pg("select * from t") == [(date.max, 2)]


def test_a_signal_ends_a_wait_for_a_lock(house, pg, monkeypatch):
    def signal_once_it_waits():
        waiting = "select 1 from pg_locks where relation = 't'::regclass and not granted"
        while not pg(waiting):
            time.sleep(0.02)
        os.kill(os.getpid(), signal.SIGUSR1)

    monkeypatch.setattr("usagemart.publish.postgres.LOCK_TIMEOUT_SECONDS", 3600)
    house.mart("t", "select 1 as n")
    assert house.copy() == []
    house.mart("t", "select 2 as n")
    handler = signal.signal(signal.SIGUSR1, interrupts.interrupt)
    try:
        with closing(Session(pg.url, pg.schema)) as other, pytest.raises(KeyboardInterrupt):
            other("set idle_in_transaction_session_timeout = '60s'; begin; lock t in share mode")
            house.copy(during_the_build=threading.Thread(target=signal_once_it_waits).start)
    finally:
        interrupts.interrupted.clear()
        signal.signal(signal.SIGUSR1, handler)
    assert pg("select * from t") == [(1,)]


def test_a_lost_connection_is_told_with_its_mart_and_its_reason(house, pg):
    house.mart("t", "select 1 as n")
    assert house.copy() == []
    pg("""
        create function hang_up() returns trigger language plpgsql
        as 'begin perform pg_terminate_backend(pg_backend_pid()); return new; end';
        create trigger hang_up before insert on t for each row execute function hang_up()
    """)
    house.mart("t", "select 2 as n")
    [error] = house.copy()
    assert re.search("connection was lost at t: (terminating|server closed the) connection", error)
    assert pg("select * from t") == [(1,)]


def test_locked_large_tables_are_named_and_caught_up_later(house, pg, monkeypatch):
    monkeypatch.setattr("usagemart.publish.postgres.LOCK_TIMEOUT_SECONDS", 0.05)
    for name in "tu":
        house.large_mart(name, days(1, 2))
    assert house.copy() == []
    for name in "tu":
        house.large_mart(name, days(10, 2))
    with closing(Session(pg.url, pg.schema)) as other:
        other("begin; lock table t, u")
        errors = " ".join(house.copy())
    assert errors.startswith("t")
    assert "u could not be copied to postgres" in errors
    assert "lock timeout" in errors
    assert house.copy() == []
    assert pg("select sum(amount) from t union all select sum(amount) from u") == [(12,), (12,)]


def test_a_mart_that_cannot_arrive_is_named_and_keeps_its_rows(house, pg, monkeypatch):
    monkeypatch.setattr("usagemart.publish.postgres.LOCK_TIMEOUT_SECONDS", 0.05)
    for name in ("viewed", "nul", "held", "good"):
        house.mart(name, "select 'old' as text")
    assert house.copy() == []
    pg("create view mine as select text from viewed")
    house.mart("viewed", "select 1 as text")
    house.mart("nul", "select if(n = 300000, chr(0), 'new') as text from range(300001) as r (n)")
    house.mart("held", "select 1 as text")
    house.mart("good", "select 'new' as text where false")
    with closing(Session(pg.url, pg.schema)) as reader:
        reader("begin; select * from held")
        viewed, nul, held = house.copy()
    assert viewed.startswith("viewed could not be copied to postgres")
    assert "view mine depends on column" in viewed
    assert nul.startswith("nul could not")
    assert "the column text holds a NUL" in nul
    assert held.startswith("held could not")
    assert "lock timeout" in held
    assert pg("select * from mine, nul, held") == [("old", "old", "old")]
    assert pg("select * from good") == []


def test_names_that_would_merge_stay_apart(house, pg):
    long = "x" * 70
    house.mart(
        "My Mart", f'select 1 as "Cost %", 2 as "Cost $", 3 as "a b", 4 as a_b, 5 as {long}a, '
        f'6 as {long}b, 7 as "select"'
    )  # fmt: skip
    house.mart("budget", "select 8 as n", schema="finance")
    house.mart(f"{long}a", "select 9 as n")
    house.mart(f"{long}b", "select 10 as n")
    for _ in range(2):
        assert house.copy() == []
    assert pg("select * from my_mart, finance__budget") == [(1, 2, 3, 4, 5, 6, 7, 8)]
    assert pg("select a_b from my_mart") == [(4,)]
    tables = pg(f"select tablename from pg_tables where schemaname = '{pg.schema}'")
    assert sorted(pg(f"select n from {t}") for (t,) in tables if "xx" in t) == [[(9,)], [(10,)]]
