"""Gives a table in PostgreSQL the columns of its mart, keeping its grants and views."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from duckdb import DuckDBPyConnection as Connection

from usagemart.errors import Failure
from usagemart.publish.postgres.statements import execute
from usagemart.publish.types import Column
from usagemart.quoting import literal, quoted
from usagemart.warehouse.marts import Mart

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
        attnotnull,
        atthasdef or attidentity != '',
        exists (
            select from pg_depend
            where (refclassid, refobjid, refobjsubid) = ('pg_class'::regclass, attrelid, attnum)
                and deptype = 'n'
        )
    from pg_attribute
    inner join pg_class on pg_class.oid = attrelid
    where attrelid = to_regclass(%s) and relkind in ('r', 'p') and attnum > 0 and not attisdropped
"""


class Stored(NamedTuple):
    """A column as PostgreSQL has it now."""

    type: str
    is_required: bool
    fills_itself: bool
    is_used: bool


def fit(
    connection: Connection, mart: Mart, columns: Mapping[str, Column], cursor: Any, table: str
) -> bool:
    """Give the table the mart's columns, and say whether that has left it new or empty."""
    stored = {name: Stored(*facts) for name, *facts in execute(cursor, STORED_COLUMNS, [table])}
    if not stored:
        declared = [f"{quoted(name)} {_type(column)}" for name, column in columns.items()]
        execute(cursor, f"create table {table} ({', '.join(declared)})")
        return True
    changes = [
        f"drop column {quoted(name)}"
        for name, old in stored.items()
        if not (name in columns or old.is_used or old.fills_itself)
    ]
    for name, column in columns.items():
        if not (old := stored.get(name)):
            changes.append(f"add column {quoted(name)} {_type(column)}")
            continue
        if old.type != _type(column):
            changes.append(f"alter column {quoted(name)} type {_type(column)} using null")
        nulls = f"from {mart.source} where {quoted(column.name)} is null limit 1"
        if old.is_required and connection.execute(nulls).fetchall():
            changes.append(f"alter column {quoted(name)} drop not null")
    if changes:
        _alter(cursor, table, changes)
    return bool(changes)


def _alter(cursor: Any, table: str, changes: list[str]) -> None:
    try:
        execute(cursor, f"truncate {table}; alter table {table} {', '.join(changes)}")
    except cursor.connection.NotSupportedError as error:
        raise Failure(
            f"its columns have changed, but PostgreSQL {error.diag.message_primary}: "
            f"{error.diag.message_detail}. Drop that, run again, and then make it anew."
        ) from None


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
