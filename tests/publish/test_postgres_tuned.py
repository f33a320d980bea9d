"""A table that an administrator has tuned is still filled, or the run says what is in the way."""

from datetime import date
from decimal import Decimal

import pytest

from tests.publish.made_up import days
from tests.publish.postgres_session import new_role, own_schema, publish_to, url_with

TRIGGER = """
    create function {{t}}() returns trigger language plpgsql as 'begin {body}; end';
    create {kind} trigger tuned {when} on {{t}} {timing} for each row execute function {{t}}()
"""


def trigger(when, body, kind="", timing=""):
    return TRIGGER.format(when=when, body=body, kind=kind, timing=timing)


def partitioned(day_type):
    return f"""
        drop table {{t}};
        create table {{t}} (usage_date {day_type}, amount integer, note varchar)
            partition by range (usage_date);
        create table {{t}}_3 partition of {{t}} for values from ('2026-03-01') to ('2026-04-01');
        alter table {{t}} owner to {{loader}}; alter table {{t}}_3 owner to {{loader}}
    """


KEYED = "alter table {t} add primary key (usage_date);"
NOTES = (
    "create table {{t}}_notes (day date references {{t}} {0});"
    "insert into {{t}}_notes values ('2026-03-01'), ('2026-03-03')"
)
SECURED = "alter table {t} enable row level security, force row level security;"
GIVEN_AWAY = (
    "alter table {t} owner to current_user; grant select, insert, delete on {t} to {loader};"
)
TUNINGS = {
    "partitioned": partitioned("date"),
    "partitioned_by_time": partitioned("timestamptz"),
    "indexed": "create unique index on {t} (amount); create index on {t} using brin (usage_date)",
    "clustered": KEYED + "cluster {t} using {t}_pkey",
    "stored": "alter table {t} set (fillfactor = 70), alter note set compression pglz",
    "unlogged": "alter table {t} set unlogged",
    "widened": """
        alter table {t} add id bigint generated always as identity primary key,
            add seen timestamptz not null default now(),
            add twice integer generated always as (amount * 2) stored
    """,
    "secured_for_others": "alter table {t} enable row level security",
    "secured": SECURED + "create policy loads on {t} to {loader} using (true)",
    "stamped": "alter table {t} add by_trigger integer;"
    + trigger("before insert", "new.by_trigger = 1; return new"),
    "audited": trigger("after insert or delete", "return null", "constraint", "initially deferred"),
    "restricted": KEYED + NOTES.format("on delete restrict"),
    "cascading": KEYED + NOTES.format("on delete cascade"),
    "referenced_and_retyped": KEYED
    + "alter table {t} alter amount type numeric(9, 2), alter amount set not null;"
    + NOTES.format(""),
    "referring": """
        create table {t}_kinds (note varchar primary key); insert into {t}_kinds values ('x');
        alter table {t} add foreign key (note) references {t}_kinds initially deferred
    """,
    "narrowed": "alter table {t} alter amount type smallint, alter note type varchar(1)",
    "viewed": """
        alter table {t} alter amount type numeric(9, 2), alter note type text;
        create view {t}_view as select * from {t};
        create materialized view {t}_sum as select sum(amount) from {t}
    """,
}


@pytest.fixture
def pg(house):
    """The loader is no superuser, and its days are not those of UTC."""
    with own_schema(house) as session, new_role(session) as session.loader:
        session(f"create schema {session.schema} authorization {session.loader}")
        session(f"set timezone = 'UTC'; alter role {session.loader} set timezone = 'Asia/Tokyo'")
        publish_to(house, url_with(session.url, session.loader), session.schema)
        yield session


def tune(pg, tunings):
    for name, sql in tunings.items():
        pg(sql.format(t=name, loader=pg.loader))
    pg("select pg_stat_force_next_flush()")


def load(house, names, *amounts, note="'x' as note"):
    for name in names:
        house.large_mart(name, f"select *, {note} {days(*amounts)}")
    return house.copy()


def amounts(pg, name):
    return [amount for (amount,) in pg(f"select amount from {name} order by usage_date")]


def test_tuned_tables_follow_their_marts(house, pg):
    def check(*wanted, **columns):
        assert load(house, TUNINGS, *wanted, **columns) == []
        for name in TUNINGS:
            assert amounts(pg, name) == [*wanted], name
        return {name: pg(f"select xmin::text from {name} where amount = 1") for name in TUNINGS}

    check(1, 2, 3)
    tune(pg, TUNINGS)
    first_days = check(1, 2, 3)
    assert check(1, 2, 3) == check(1, 2, 30, 4) == check(1, 2, 31) == first_days
    tune(pg, dict.fromkeys(TUNINGS, "update {t} set amount = 7 where amount = 1"))
    check(1, 2, 31)
    for columns, added in [("5 as added", 5), ("0.5 as added", Decimal("0.5"))]:
        check(1, 2, 32, note=f"'x' as note, {columns}")
        for name in TUNINGS:
            assert pg(f"select distinct added from {name}") == [(added,)], name
    check(1, 2, 33)
    assert pg("select count(*) from cascading_notes") == [(2,)]
    assert pg("select sum(twice) from widened") == [(72,)]
    assert pg("select sum(by_trigger) from stamped") == [(3,)]
    assert pg("select sum(amount) from viewed_view") == [(36,)]


def test_what_would_lose_or_change_rows_is_named_and_the_table_keeps_its_own(house, pg):
    obstacles = {
        "skipping": (trigger("before insert", "return null"), "a trigger"),
        "keeping": (trigger("before delete", "return null"), "a trigger"),
        "ruled": ("create rule keep as on delete to {t} do instead nothing", "a rule"),
        "barred": (SECURED, "row-level security policy"),
        "undeletable": (
            SECURED + "create policy r on {t} for select using (true);"
            "create policy w on {t} for insert with check (true)",
            "row-level security policy",
        ),
        "too_narrow": (
            "alter table {t} alter amount type smallint; create view {t}_view as table {t}",
            "view too_narrow_view depends on column",
        ),
        "rounding": (
            GIVEN_AWAY + "alter table {t} alter amount type real",
            'only its owner may do, with: alter table "{schema}"."rounding" alter column "amount"',
        ),
        "not_unique": ("create unique index once on {t} (note, (amount > 2))", '"once"'),
        "no_partition": (
            partitioned("date").replace("04-01", "03-03")
            + "; insert into {t} values ('2026-03-01', 1), ('2026-03-02', 3)",
            "no partition of relation",
        ),
        "no_key": (
            "alter table {t} add id serial primary key; create table n (id int references {t})",
            "no unique key among the mart's columns",
        ),
        "read_only": (GIVEN_AWAY + "revoke delete on {t} from {loader}", "permission denied"),
    }
    assert load(house, obstacles, 1, 3) == []
    tune(pg, {name: sql for name, (sql, _) in obstacles.items()})
    errors = {error.split()[0]: error for error in load(house, obstacles, 1, 4, 2**24 + 1)}
    for name, (_, cause) in obstacles.items():
        assert cause.format(schema=pg.schema) in errors[name]
        assert amounts(pg, name) == [1, 3], name


def test_another_owners_table_is_filled_and_its_owner_is_told_what_to_alter(house, pg):
    assert load(house, "t", 1, 2) == []
    tune(pg, {"t": GIVEN_AWAY + "alter table {t} add theirs text, alter amount type smallint"})
    for last in (20, 21):
        assert load(house, "t", 1, last) == []
    assert pg("select sum(amount), count(distinct xmin::text) from t") == [(22, 2)]
    [error] = load(house, "t", 1, 2**20, note="5 as added")
    pg(error.partition("with: ")[2])
    assert house.copy() == []
    assert pg("select amount, note, added from t order by 1") == [(1, None, 5), (2**20, None, 5)]


@pytest.mark.parametrize("action", ["", "on delete cascade"])
def test_marts_that_a_foreign_key_links_change_together(house, pg, action):
    def publish(people, *users):
        house.large_mart("facts", days(*users))
        house.mart("people", f"from (values {people}) as people (id, name)")
        return house.copy()

    assert publish("(1, 'Ann'), (2, 'Bo')", 1, 2) == []
    pg(f"""
        alter table people add primary key (id), add unique (name);
        alter table facts add foreign key (amount) references people {action}
    """)
    first_day = pg("select xmin::text from facts where amount = 1")
    assert publish("(1, 'Anne'), (3, 'Bo')", 1, 3) == []
    assert pg("select xmin::text from facts where amount = 1") == first_day
    [error] = publish("(3, 'Bo')", 1, 3)
    assert error.startswith("facts, people could not be copied")
    assert "foreign key" in error
    joined = pg("select amount, name from facts inner join people on id = amount order by 1")
    assert joined == [(1, "Anne"), (3, "Bo")]


def test_a_row_that_is_updated_in_place_keeps_no_value_of_a_removed_column(house, pg):
    assert load(house, "t", 1, 2, 3, note="5 as gone") == []
    tune(pg, {"t": KEYED + NOTES.format("") + "; create view mine as table {t}"})
    assert load(house, "t", 1, 2, 30) == []
    assert pg("select sum(amount), count(gone) from mine") == [(33, 0)]


def test_a_day_is_one_of_utc_whatever_the_servers_time_zone(house, pg):
    for last in (2, 20):
        late = "(usage_date + time '23:00')::timestamptz as usage_date"
        house.large_mart("t", f"select {late}, amount {days(1, last)}")
        assert house.copy() == []
    assert pg("select usage_date::date, amount from t order by 1") == [
        (date(2026, 3, 1), 1),
        (date(2026, 3, 2), 20),
    ]
