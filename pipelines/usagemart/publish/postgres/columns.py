"""Gives a table in PostgreSQL the columns of its mart, keeping its grants and views."""

from typing import Any, NamedTuple

from duckdb import DuckDBPyConnection as Connection

from usagemart.errors import Failure
from usagemart.publish.postgres.statements import copy_in, execute
from usagemart.publish.postgres.tables import Table, Target, describe
from usagemart.publish.types import Column
from usagemart.quoting import literal, quoted

# By DuckDB's id, as PostgreSQL's format_type spells them. Any other type arrives as text.
TYPES = {
    "boolean": "boolean",
    **dict.fromkeys(["tinyint", "utinyint", "smallint"], "smallint"),
    **dict.fromkeys(["usmallint", "integer"], "integer"),
    **dict.fromkeys(["uinteger", "bigint"], "bigint"),
    "ubigint": "numeric(20,0)",
    "hugeint": "numeric(38,0)",
    **dict.fromkeys(["uhugeint", "bignum"], "numeric"),
    **dict.fromkeys(["float", "double"], "double precision"),
    "blob": "bytea",
    "date": "date",
    "time": "time(6) without time zone",
    "time with time zone": "time with time zone",
    "timestamp_s": "timestamp(0) without time zone",
    "timestamp_ms": "timestamp(3) without time zone",
    "timestamp": "timestamp(6) without time zone",
    "timestamp with time zone": "timestamp(6) with time zone",
    "interval": "interval",
}
TEXT = "character varying"
STORED_COLUMNS = """
    select
        attname,
        format_type(atttypid, atttypmod),
        typcategory = 'S',
        attnotnull,
        atthasdef or attidentity != '',
        exists (
            select from pg_depend
            where (refclassid, refobjid, refobjsubid) = ('pg_class'::regclass, attrelid, attnum)
                and (deptype = 'n' or classid = 'pg_constraint'::regclass)
        ) or exists (
            select from pg_partitioned_table where partrelid = attrelid and attnum = any(partattrs)
        )
    from pg_attribute
    inner join pg_class on pg_class.oid = attrelid
    inner join pg_type on pg_type.oid = atttypid
    where attrelid = to_regclass(%s) and relkind in ('r', 'p') and attnum > 0 and not attisdropped
"""


class Stored(NamedTuple):
    """A column as PostgreSQL has it now."""

    type: str
    is_text: bool
    is_required: bool
    fills_itself: bool
    # By a view, a policy, a constraint or the partitioning, for example.
    is_used: bool


class Fitted(NamedTuple):
    has_changed: bool
    is_empty: bool


def fit(connection: Connection, cursor: Any, target: Target) -> Fitted:
    """Make the table, or give it the mart's columns."""
    found = execute(cursor, STORED_COLUMNS, [target.table])
    if not (stored := {name: Stored(*facts) for name, *facts in found}):
        declared = [f"{quoted(name)} {_type(column)}" for name, column in target.columns.items()]
        execute(cursor, f"create table {target.table} ({', '.join(declared)})")
        return Fitted(has_changed=True, is_empty=True)
    table, source, changes = describe(cursor, target.table), target.mart.source, []
    for name, old in stored.items():
        if name in target.columns or old.fills_itself or not table.is_ours:
            continue
        # Nothing records which columns a trigger uses.
        if not (old.is_used or table.has_triggers):
            changes.append(f"drop column {quoted(name)}")
        elif old.is_required and not table.has_triggers:
            changes.append(f"alter column {quoted(name)} drop not null")
    for name, column in target.columns.items():
        field, wanted = quoted(name), _type(column)
        if name not in stored:
            changes.append(f"add column {field} {wanted}")
            continue
        old = stored[name]
        is_fixed = old.is_used or not table.is_ours
        if old.type != wanted and not (
            is_fixed and _holds(connection, cursor, source, column, old)
        ):
            # The old values may not convert, and are about to be replaced.
            is_needed = not table.is_ours or (table.is_referenced and (is_fixed or old.is_required))
            using = f"{field}::{wanted}" if is_needed else "null"
            changes.append(f"alter column {field} type {wanted} using {using}")
        nulls = f"from {source} where {quoted(column.name)} is null limit 1"
        if old.is_required and connection.execute(nulls).fetchall():
            changes.append(f"alter column {field} drop not null")
    if not changes:
        return Fitted(has_changed=False, is_empty=False)
    return _alter(cursor, target.table, table, changes)


def _holds(connection: Connection, cursor: Any, source: str, column: Column, old: Stored) -> bool:
    """Say whether a column of another type would keep every value exactly, by trying it."""
    wanted, text = _type(column), as_text(column)
    if old.is_text and wanted != TEXT:
        return False  # It would sort 10 before 9.
    execute(cursor, f"savepoint trial; create temp table trial (sent {wanted}, kept {old.type})")
    try:
        values = connection.sql(f"select distinct {text} as sent, {text} as kept from {source}")
        copy_in(cursor, values, "pg_temp.trial")
        return not execute(
            cursor, f"select from pg_temp.trial where kept::{wanted} != sent limit 1"
        )
    except (cursor.connection.DataError, cursor.connection.ProgrammingError):
        return False
    finally:
        execute(cursor, "rollback to trial; release trial")


def _alter(cursor: Any, name: str, table: Table, changes: list[str]) -> Fitted:
    statement = f"alter table {name} {', '.join(changes)}"
    if not table.is_ours:
        raise Failure(f"its columns must change, which only its owner may do, with: {statement}")
    try:
        # Rows that a foreign key refers to must stay.
        execute(cursor, statement if table.is_referenced else f"truncate {name}; {statement}")
    except cursor.connection.NotSupportedError as error:
        reason = ": ".join(filter(None, [error.diag.message_primary, error.diag.message_detail]))
        raise Failure(
            f"its columns must change to hold the mart's values, but PostgreSQL {reason}. "
            "Drop that, run again, and then make it anew."
        ) from None
    return Fitted(has_changed=True, is_empty=not table.is_referenced)


def _type(column: Column) -> str:
    if column.type.id == "decimal":
        return str(column.type).replace("DECIMAL", "numeric")
    return "jsonb" if column.as_json else TYPES.get(column.type.id, TEXT)


def as_text(column: Column) -> str:
    name = quoted(column.name)
    if column.type.id == "blob":
        return rf"'\x' || hex({name})"
    if column.type.id == "varchar":
        refusal = literal(f"the column {column.name} holds a NUL character, which PostgreSQL bars")
        return f"if(contains({name}, chr(0)), error({refusal}), {name}::varchar)"
    return column.as_json or f"{name}::varchar"
