"""Streams each mart into PostgreSQL with COPY, in a transaction of its own.

dlt gives the connection and the names. Its loader would write every row three times, to a file,
a staging table and the table, and would keep a column's first type for ever.
"""

from collections.abc import Mapping
from typing import Any

from duckdb import DuckDBPyConnection as Connection

from usagemart.errors import Failure, root_cause
from usagemart.interrupts import raise_if_interrupted
from usagemart.publish.held import Delivered
from usagemart.publish.names import column_names
from usagemart.publish.postgres.columns import as_text, fit
from usagemart.publish.postgres.statements import Csv, execute
from usagemart.publish.postgres.writes import with_own_writes, writes_to
from usagemart.publish.types import Column, columns_of
from usagemart.quoting import quoted
from usagemart.warehouse.marts import Deliveries, Mart
from usagemart.warehouse.versions import Change

# A change of columns waits for readers to finish, and new readers wait behind it.
LOCK_TIMEOUT_SECONDS = 30
LOCK_NOT_AVAILABLE = "55P03"
# About what a socket buffers, so that the server parses one batch while the next is made.
ROWS_A_BATCH = 10_000
LACKS_INDEX = """
    select from pg_class inner join pg_attribute on pg_class.oid = attrelid
    where attrelid = to_regclass(%s) and attname = %s and pg_has_role(relowner, 'usage')
        and not exists (select from pg_index where indrelid = attrelid and indkey[0] = attnum)
"""


def copy(
    connection: Connection, client: Any, tables: Deliveries, stamps: Mapping[str, str]
) -> Delivered:
    """A table whose stamp is not the one that it was left with gets all its rows."""
    server = client.sql_client.native_connection
    if not client.is_storage_initialized():
        client.sql_client.create_dataset()
    server.set_client_encoding("UTF8")
    with server.cursor() as cursor:
        cursor.execute(session_settings())
    server.set_session(isolation_level="read committed", autocommit=False)
    delivered = Delivered({}, {})
    for name, (mart, change) in tables.items():
        try:
            with server, server.cursor() as cursor:
                table = client.sql_client.make_qualified_table_name(name)
                columns = _columns(connection, client, mart)
                # Two writers would each delete only the rows that they see, and add their own.
                execute(cursor, "select pg_advisory_xact_lock(hashtext(%s))", [table])
                before = writes_to(cursor, table) if mart.is_large else None
                days = change if before and before.stamp == stamps.get(name) else None
                _copy_table(connection, mart, days, columns, cursor, table)
                if before:
                    delivered.stamps[name] = with_own_writes(cursor, table, before).stamp
        except Exception as error:
            raise_if_interrupted()
            if server.closed:
                # The error is that of the rollback, which hides the server's reason.
                cause = root_cause(error.__context__ or error)
                raise Failure(f"the connection was lost at {mart.label}: {cause}") from None
            delivered.failed[mart.label] = _explained(error)
    return delivered


def session_settings() -> str:
    """Parallel workers would take the cores on which, on the same machine, the models build."""
    return (
        f"set lock_timeout = '{LOCK_TIMEOUT_SECONDS}s'; set intervalstyle = postgres; "
        "set max_parallel_workers_per_gather = 0;"
    )


def _explained(error: Exception) -> Exception:
    if getattr(error, "pgcode", None) != LOCK_NOT_AVAILABLE:
        return error
    return Failure(
        f"lock timeout: another session has held a lock on the table for {LOCK_TIMEOUT_SECONDS} s. "
        "Find it in pg_locks and end its transaction, and the next run catches up."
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
    is_new = fit(connection, mart, columns, cursor, table)
    rows = f"select {', '.join(map(as_text, columns.values()))} from {mart.source}"
    period = mart.version.column if mart.version else None
    dated_by = next((name for name, column in columns.items() if column.name == period), None)
    change = None if is_new else change
    if change:
        execute(cursor, f"delete from {table} where {change.condition(quoted(str(dated_by)))}")
        rows += f" where {change.condition()}"
    elif not is_new:
        execute(cursor, f"delete from {table}")
    # Unless its rows are frozen, a new or truncated table is empty to a snapshot taken earlier.
    names, options = ", ".join(map(quoted, columns)), f"format csv, freeze {is_new}"
    with connection.sql(rows).to_arrow_reader(ROWS_A_BATCH) as batches:
        Csv(batches).send(cursor, f"copy {table} ({names}) from stdin ({options})")
    if dated_by and not change:
        _index(cursor, table, dated_by)


def _index(cursor: Any, table: str, column: str) -> None:
    """Spare a large table a scan whenever some of its days are deleted, if it is ours to index."""
    if execute(cursor, LACKS_INDEX, [table, column]):
        execute(cursor, f"create index on {table} ({quoted(column)})")
