"""Tells whether anyone else has written to a table, without reading it.

A table that is restored or emptied gets a new file, and PostgreSQL's statistics count each row that
is inserted, updated or deleted. They hear of a session's writes only some seconds after its commit,
so a run adds up its own, and notices one of another's that comes late at the next run.
"""

from typing import Any, NamedTuple

from usagemart.publish.postgres.statements import execute

WRITES = """
    with recursive parts (id) as (
        select to_regclass(%s)::oid
        union all
        select inhrelid from pg_inherits inner join parts on inhparent = id
    )
    select
        coalesce(sum(pg_relation_filenode(relid)::bigint), 0),
        coalesce(sum(n_tup_ins + n_tup_upd + n_tup_del), 0)
    from {}
    where relid = any(array(select id from parts))
"""


class Writes(NamedTuple):
    files: int
    rows: int

    @property
    def stamp(self) -> str:
        return f"{self.files}:{self.rows}"


def writes_to(cursor: Any, table: str) -> Writes:
    return _read(cursor, table, "pg_stat_all_tables")


def with_own_writes(cursor: Any, table: str, before: Writes) -> Writes:
    """Return what `writes_to` will, once this session has ended."""
    own = _read(cursor, table, "pg_stat_xact_all_tables")
    return Writes(own.files, before.rows + own.rows)


def _read(cursor: Any, table: str, view: str) -> Writes:
    [facts] = execute(cursor, WRITES.format(view), [table])
    return Writes(*map(int, facts))
