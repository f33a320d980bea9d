"""Tells whether anyone else has written to a table, without reading it.

A table that is restored or emptied gets a new file, a column that is made anew gets a new number,
and PostgreSQL's statistics count each row that is inserted, updated or deleted. They hear of a
session's writes only some seconds after its commit, so a run adds up its own, and notices one of
another's that comes late at the next run.
"""

from typing import Any, NamedTuple

from usagemart.publish.postgres.statements import execute
from usagemart.publish.postgres.tables import WITH_PARTS, Target

# The "xact" view has all that this session has yet to report. In a pool, that includes the
# transactions of earlier clients.
WRITES = f"""{WITH_PARTS}
    select
        (select coalesce(sum(pg_relation_filenode(id)::bigint), 0) from parts),
        (
            select coalesce(sum(attnum), 0) from pg_attribute
            where attrelid = to_regclass(%(table)s) and attname = any(%(columns)s)
        ),
        (
            select coalesce(sum(n_tup_ins + n_tup_upd + n_tup_del), 0) from pg_stat_all_tables
            where relid = any(array(select id from parts))
        ),
        (
            select coalesce(sum(n_tup_ins + n_tup_upd + n_tup_del), 0) from pg_stat_xact_all_tables
            where relid = any(array(select id from parts))
        )
"""
POSTGRES_15 = 150000


class Writes(NamedTuple):
    files: int
    columns: int
    reported_rows: int
    unreported_rows: int

    @property
    def stamp(self) -> str:
        return f"{self.files}:{self.columns}:{self.reported_rows + self.unreported_rows}"


def writes_to(cursor: Any, target: Target) -> Writes:
    [facts] = execute(cursor, WRITES, {"table": target.table, "columns": list(target.columns)})
    return Writes(*map(int, facts))


def stamp_after(cursor: Any, target: Target, before: Writes) -> str:
    """Return the stamp that the table will have once this transaction has ended."""
    if cursor.connection.server_version >= POSTGRES_15:
        # A pooled session does not end with the run, and the next run may be given another.
        execute(cursor, "select pg_stat_force_next_flush()")
    return writes_to(cursor, target)._replace(reported_rows=before.reported_rows).stamp
