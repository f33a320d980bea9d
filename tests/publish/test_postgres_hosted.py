"""PostgreSQL behind a pool, with subscribers, and under an administrator who is no superuser."""

import re
import time
from contextlib import closing
from pathlib import Path

import psycopg2
import pytest

from tests.publish.made_up import days
from tests.publish.postgres_session import (
    Session,
    new_database,
    new_role,
    own_schema,
    publish_to,
    url_with,
)
from tests.support import needs

MANUAL = Path(__file__).parents[2] / "docs" / "bi-tools.md"
SESSION_STATE = """
    select array(select name || setting from pg_settings order by name),
        (select count(*) from pg_class where relnamespace = pg_my_temp_schema()),
        (select count(*) from pg_locks where locktype = 'advisory' and pid = pg_backend_pid())
"""
BY_MONTH = """
    create table {0} (usage_date date, amount integer) partition by range (usage_date);
    create table {0}_march partition of {0} for values from ('2026-03-01') to ('2026-04-01');
"""


@pytest.fixture
def pg(house):
    with own_schema(house) as session:
        yield session


def ask(connection, sql):
    with connection.cursor() as cursor:
        cursor.execute(sql)
        return cursor.fetchall()


@pytest.mark.parametrize("mode", ["SESSION", "TRANSACTION"])
def test_through_pgbouncer_only_changed_days_are_sent_and_nothing_is_left(house, pg, mode):
    def load(last):
        for name in "tu":
            house.large_mart(name, days(1, 2, last))
        assert house.copy() == []
        for name in "tu":
            assert pg(f"select amount from {name} order by usage_date") == [(1,), (2,), (last,)]
        return pg("select xmin::text from t where amount < 3")

    def state():
        with closing(psycopg2.connect(url)) as client, client:
            return ask(client, SESSION_STATE)

    url = needs(f"TEST_PGBOUNCER_{mode}_URL", "PgBouncer")
    publish_to(house, url, pg.schema)
    untouched = state()
    first = load(3)
    # This one goes by way of a temporary table.
    pg("alter table u add primary key (usage_date); create table notes (day date references u)")
    assert load(30) == load(31) == first
    assert state() == untouched
    with closing(psycopg2.connect(url)) as other:
        # It takes the server connection that the runs had, so the next gets another.
        ask(other, "select 1")
        assert load(32) == first
    if mode == "TRANSACTION":
        # The next run is given this server connection, which has yet to report the edit.
        with closing(psycopg2.connect(url)) as other, other:
            ask(other, f"update {pg.schema}.t set amount = 9 returning 1")
        assert load(33) != first


def test_a_subscriber_gets_every_change_to_tables_older_and_newer_than_the_publication(house, pg):
    def load(*amounts):
        for name in tables:
            house.large_mart(name, f"select days.* {days(*amounts)}, range(2) as twice")
        assert house.copy() == []

    with new_database(pg) as source, new_database(pg) as copy:
        url = url_with(pg.url, database=source)
        publish_to(house, url, "public")
        tables = ["older", "parted"]
        with (
            closing(Session(url, "public")) as publisher,
            closing(Session(url_with(url, database=copy), "public")) as subscriber,
        ):
            publisher(BY_MONTH.format("parted"))
            load(1, 2, 3)
            publisher("create publication everything for all tables")
            tables.append("newer")
            load(1, 2, 30)
            publisher(f"select pg_create_logical_replication_slot('{copy}', 'pgoutput')")
            subscriber(BY_MONTH.format("parted"))
            subscriber("create table older (like parted); create table newer (like parted)")
            subscriber(
                f"create subscription {copy} connection '{url}' publication everything "
                "with (create_slot = false)"
            )
            try:
                for amounts in [(1, 2, 30), (1, 20, 300), (5,)]:
                    load(*amounts)
                    for name in tables:
                        rows, deadline = f"select * from {name} order by 1", time.monotonic() + 60
                        while subscriber(rows) != publisher(rows) and time.monotonic() < deadline:
                            time.sleep(0.05)
                        assert [row[1] for row in subscriber(rows)][::2] == list(amounts)
                        assert subscriber(rows) == publisher(rows)
            finally:
                subscriber(f"drop subscription {copy}")


@pytest.mark.parametrize(
    ("scope", "unlisted"),
    [
        ("tables in schema {}", "f"),
        ("table plain, parted, keyed, chosen, lost with (publish_via_partition_root)", "d"),
    ],
)
def test_only_a_published_table_that_lacks_a_replica_identity_gets_one(house, pg, scope, unlisted):
    identities = {"plain": "f", "parted": "f", "keyed": "d", "chosen": "i", "lost": "f"}
    identities["unlisted"] = unlisted

    def load(last):
        for name in identities:
            house.large_mart(name, days(1, last))
        assert house.copy() == []

    pg(f"create schema {pg.schema}; {BY_MONTH.format('parted')}")
    load(2)
    for name in ("chosen", "lost"):
        pg(f"""
            alter table {name} alter usage_date set not null;
            create unique index {name}_day on {name} (usage_date);
            alter table {name} replica identity using index {name}_day
        """)
    pg("drop index lost_day; alter table keyed add primary key (usage_date)")
    pg(f"create publication {pg.schema} for {scope.format(pg.schema)}")
    try:
        load(20)
        for name, identity in {**identities, "parted_march": "f"}.items():
            assert pg(f"select sum(amount) from {name}") == [(21,)]
            stored = pg(f"select relreplident from pg_class where oid = '{name}'::regclass")
            assert stored == [(identity,)], name
        pg("alter table plain replica identity nothing")
        house.large_mart("plain", days(1, 200))
        [error] = house.copy()
        assert re.match("plain could not.*does not have a replica identity", error)
    finally:
        pg(f"drop publication {pg.schema}")


@pytest.mark.parametrize("inherits", ["inherit", "noinherit"])
def test_the_manuals_grants_work_for_an_administrator_who_is_no_superuser(house, pg, inherits):
    # Roles belong to the whole server, so their names are made unique. Nothing else is changed.
    script = "".join(
        re.findall(r"```sql\n((?:create role|grant) .*?)```", MANUAL.read_text(), re.S)
    )
    script = re.sub(r"\b(loader|bi)\b", rf"\1_{pg.schema}", script)
    loader, bi = f"loader_{pg.schema}", f"bi_{pg.schema}"
    try:
        with (
            new_role(pg, f"createrole createdb {inherits}") as admin,
            new_database(pg, admin) as database,
        ):
            with closing(Session(url_with(pg.url, admin, database), "public")) as session:
                for statement in script.split(";")[:-1]:
                    session(statement)
                assert session("select current_user") == [(admin,)]
            pg(f"alter role {loader} password 'any-password'")
            pg(f"alter role {bi} password 'any-password'")
            publish_to(house, url_with(pg.url, loader, database), "usagemart")
            with closing(Session(url_with(pg.url, bi, database), "usagemart")) as reader:
                for last in (2, 20):
                    house.large_mart("t", days(1, last))
                    assert house.copy() == []
                    assert reader("select sum(amount) from t") == [(1 + last,)]
                assert reader("select count(distinct xmin::text) from t") == [(2,)]
    finally:
        pg(f"drop role if exists {loader}, {bi}")
