"""Streams each mart into PostgreSQL with COPY, in a transaction of its own.

dlt gives the connection and the names. Its loader would write every row three times, to a file,
a staging table and the table, and would keep a column's first type for ever.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import pyarrow as pa
import pyarrow.csv
from duckdb import DuckDBPyConnection as Connection

from usagemart.errors import Failure
from usagemart.interrupts import raise_if_interrupted
from usagemart.publish.names import column_names
from usagemart.publish.types import Column, columns_of
from usagemart.quoting import literal, quoted
from usagemart.warehouse.marts import Deliveries, Mart
from usagemart.warehouse.versions import Change

# A change of columns waits for readers to finish, and new readers wait behind it.
LOCK_TIMEOUT_SECONDS = 30
# About what a socket buffers, so that the server parses one batch while the next is made.
ROWS_A_BATCH = 10_000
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
LACKS_INDEX = """
    select from pg_class inner join pg_attribute on pg_class.oid = attrelid
    where attrelid = to_regclass(%s) and attname = %s and pg_has_role(relowner, 'usage')
        and not exists (select from pg_index where indrelid = attrelid and indkey[0] = attnum)
"""


class Stored(NamedTuple):
    """A column as PostgreSQL has it now."""

    type: str
    is_required: bool
    fills_itself: bool
    is_used: bool


def copy(connection: Connection, client: Any, tables: Deliveries) -> dict[str, Exception]:
    server = client.sql_client.native_connection
    if not client.is_storage_initialized():
        client.sql_client.create_dataset()
    server.set_client_encoding("UTF8")
    with server.cursor() as cursor:
        cursor.execute(session_settings())
    server.set_session(isolation_level="read committed", autocommit=False)
    failed = {}
    for name, (mart, change) in tables.items():
        try:
            with server, server.cursor() as cursor:
                table = client.sql_client.make_qualified_table_name(name)
                columns = _columns(connection, client, mart)
                _copy_table(connection, mart, change, columns, cursor, table)
        except Exception as error:
            raise_if_interrupted()
            if server.closed:
                raise
            failed[mart.label] = error
    return failed


def session_settings() -> str:
    """Parallel workers would take the cores on which, on the same machine, the models build."""
    return (
        f"set lock_timeout = '{LOCK_TIMEOUT_SECONDS}s'; set intervalstyle = postgres; "
        "set max_parallel_workers_per_gather = 0;"
    )


def _columns(connection: Connection, client: Any, mart: Mart) -> dict[str, Column]:
    columns = columns_of(connection, mart)
    names = column_names([column.name for column in columns], client.schema.naming)
    return {client.capabilities.casefold_identifier(names[c.name]): c for c in columns}


def _copy_table(
    connection: Connection,
    mart: Mart,
    change: Change | None,
    columns: Mapping[str, Column],
    cursor: Any,
    table: str,
) -> None:
    # Two writers at once would each delete only the rows that they see, and both would add theirs.
    cursor.execute("select pg_advisory_xact_lock(hashtext(%s))", [table])
    is_new = _fit(connection, mart, columns, cursor, table)
    rows = f"select {', '.join(map(_as_text, columns.values()))} from {mart.source}"
    period = mart.version.column if mart.version else None
    dated_by = next((name for name, column in columns.items() if column.name == period), None)
    # Its rows were counted a while ago, and it may have been emptied since.
    if is_new or (change and _is_empty(cursor, table)):
        change = None
    if change:
        cursor.execute(f"delete from {table} where {change.condition(quoted(str(dated_by)))}")
        rows += f" where {change.condition()}"
    elif not is_new:
        cursor.execute(f"delete from {table}")
    # Unless its rows are frozen, a new or truncated table is empty to a snapshot taken earlier.
    names, options = ", ".join(map(quoted, columns)), f"format csv, freeze {is_new}"
    with connection.sql(rows).to_arrow_reader(ROWS_A_BATCH) as batches:
        _Csv(batches).send(cursor, f"copy {table} ({names}) from stdin ({options})")
    if dated_by and not change:
        _index(cursor, table, dated_by)


def _is_empty(cursor: Any, table: str) -> bool:
    cursor.execute(f"select from {table} limit 1")
    return not cursor.fetchall()


def _index(cursor: Any, table: str, column: str) -> None:
    """Spare a large table a scan whenever some of its days are deleted, if it is ours to index."""
    cursor.execute(LACKS_INDEX, [table, column])
    if cursor.fetchall():
        cursor.execute(f"create index on {table} ({quoted(column)})")


def _fit(
    connection: Connection, mart: Mart, columns: Mapping[str, Column], cursor: Any, table: str
) -> bool:
    """Give the table the mart's columns, and say whether that has left it new or empty."""
    cursor.execute(STORED_COLUMNS, [table])
    stored = {name: Stored(*facts) for name, *facts in cursor.fetchall()}
    if not stored:
        declared = [f"{quoted(name)} {_type(column)}" for name, column in columns.items()]
        cursor.execute(f"create table {table} ({', '.join(declared)})")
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
        cursor.execute(f"truncate {table}; alter table {table} {', '.join(changes)}")
    except cursor.connection.NotSupportedError as error:
        raise Failure(
            f"its columns have changed, but PostgreSQL {error.diag.message_primary}: "
            f"{error.diag.message_detail}. Drop that, run again, and then make it anew."
        ) from None


def _type(column: Column) -> str:
    if column.type.id == "decimal":
        return str(column.type).replace("DECIMAL", "numeric")
    return "jsonb" if column.as_json else TYPES.get(column.type.id, TEXT)


def _as_text(column: Column) -> str:
    name = quoted(column.name)
    if column.type.id == "blob":
        return rf"'\x' || hex({name})"
    if column.type.id == "varchar":
        refusal = literal(f"the column {column.name} holds a NUL character, which PostgreSQL bars")
        return f"if(contains({name}, chr(0)), error({refusal}), {name}::varchar)"
    return column.as_json or f"{name}::varchar"


class _Csv:
    """Batches of text as a file to read. Arrow quotes all but NULL, as COPY expects."""

    def __init__(self, batches: pa.RecordBatchReader) -> None:
        self._batches = filter(len, batches)
        self._error: BaseException | None = None

    def send(self, cursor: Any, statement: str) -> None:
        cursor.copy_expert(statement, self)
        # psycopg2 would turn whatever `read` raises, Ctrl-C included, into an error of its own.
        if self._error:
            raise self._error

    def read(self, _size: int) -> bytes:
        try:
            text = pa.BufferOutputStream()
            if (batch := next(self._batches, None)) is not None:
                pyarrow.csv.write_csv(batch, text, pyarrow.csv.WriteOptions(include_header=False))
            return bytes(text.getvalue())
        except BaseException as error:
            self._error = error
            return b""
