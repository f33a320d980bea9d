"""Fills the tables that a plain delete and COPY cannot, by way of temporary tables.

COPY is refused under row-level security. And a row that a foreign key refers to must be updated in
place: deleting it would fail, or cascade to another table. All tables change in one statement,
because that is when foreign keys are checked, so the order among them does not matter.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple
from uuid import uuid4

from duckdb import DuckDBPyConnection as Connection

from usagemart.errors import Failure
from usagemart.publish.postgres.rows import send
from usagemart.publish.postgres.statements import execute
from usagemart.publish.postgres.tables import WITH_PARTS, Table, Target
from usagemart.quoting import quoted

# Those that foreign keys refer to come first, and among them the primary key.
UNIQUE_KEYS = f"""{WITH_PARTS}
    select array(
        select attname::text from pg_attribute where attrelid = indrelid and attnum = any(indkey)
    )
    from pg_index
    inner join parts on indrelid = id
    where indisunique and indisvalid and indpred is null and indexprs is null
    order by
        exists (select from pg_constraint where contype = 'f' and conindid = indexrelid) desc,
        indisprimary desc
"""
OTHER_COLUMNS = """
    select attname from pg_attribute
    where attrelid = to_regclass(%s) and attname != all(%s) and attnum > 0
        and not (attisdropped or atthasdef or attnotnull)
"""


class Staged(NamedTuple):
    target: Target
    temporary_table: str
    # The columns by which a row is known again. Without any, every row is replaced.
    key: Sequence[str]
    # Columns that the mart has lost, whose old values an updated row must not keep.
    to_clear: Sequence[str]


def stage(connection: Connection, cursor: Any, target: Target, table: Table) -> Staged:
    key = _key(cursor, target) if table.is_referenced else []
    name = f"staged_{uuid4().hex}"
    shape = f"select {target.column_list} from {target.table}"
    execute(cursor, f"create temp table {name} on commit drop as {shape} with no data")
    send(connection, cursor, target, name)
    execute(cursor, f"analyze {name}")
    others = execute(cursor, OTHER_COLUMNS, [target.table, list(target.columns)])
    # A trigger may be what fills them.
    return Staged(target, name, key, [] if table.has_triggers else [other for (other,) in others])


def merge(cursor: Any, tables: Sequence[Staged]) -> None:
    if steps := [step for staged in tables for step in _steps(staged)]:
        execute(cursor, f"with {', '.join(steps)} select")


def _key(cursor: Any, target: Target) -> Sequence[str]:
    keys: list[tuple[list[str]]] = execute(cursor, UNIQUE_KEYS, {"table": target.table})
    for (key,) in keys:
        if set(key) <= set(target.columns):
            return key
    raise Failure(
        f"a foreign key refers to {target.table}, so its rows must be updated in place, but it has "
        "no unique key among the mart's columns to find them by. Add one."
    )


def _steps(staged: Staged) -> list[str]:
    """Each step reads the one before, so that a unique value is given up before it is taken."""
    target, name, key, to_clear = staged
    table, sent = f"{target.table} as stored", f"{name} as sent"
    same = " and ".join(f"stored.{c} = sent.{c}" for c in map(quoted, key)) or "false"
    updates = [f"{quoted(c)} = sent.{quoted(c)}" for c in target.columns if c not in key]
    values = ", ".join([*updates, *(f"{quoted(c)} = null" for c in to_clear)])
    statements = [
        f"delete from {table} where {target.outdated} "
        f"and not exists (select from {sent} where {same})",
        *([f"update {table} set {values} from {sent} where {same}"] if key and values else []),
        f"insert into {target.table} ({target.column_list}) overriding system value "
        f"select * from {sent} where not exists (select from {table} where {same})",
    ]
    steps = []
    for place, statement in enumerate(statements):
        wait = f" and (select count(*) from {name}_{place - 1}) >= 0" if place else ""
        steps.append(f"{name}_{place} as ({statement}{wait} returning 1)")
    return steps
