"""Streams each mart into PostgreSQL with COPY, in a transaction of its own.

dlt gives the credentials and the names. Its loader would write every row three times, to a file,
a staging table and the table, and would keep a column's first type for ever. Its connection has
startup options, which PgBouncer refuses.
"""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from typing import Any

from duckdb import DuckDBPyConnection as Connection

from usagemart.errors import Failure, root_cause
from usagemart.interrupts import raise_if_interrupted
from usagemart.publish.names import column_names
from usagemart.publish.postgres.columns import fit
from usagemart.publish.postgres.merge import Staged, merge, stage
from usagemart.publish.postgres.replication import ensure_replica_identity
from usagemart.publish.postgres.rows import check_count, index_days, send
from usagemart.publish.postgres.statements import execute
from usagemart.publish.postgres.tables import Target, describe, linked_groups
from usagemart.publish.postgres.writes import stamp_after, writes_to
from usagemart.publish.types import columns_of
from usagemart.publish.versions import Delivered
from usagemart.warehouse.marts import Deliveries, Mart
from usagemart.warehouse.versions import Change

# A change of columns waits for readers to finish, and new readers wait behind it.
LOCK_TIMEOUT_SECONDS = 30
LOCK_NOT_AVAILABLE = "55P03"
# Days are those of UTC, as in the marts. Parallel workers would take the cores on which, on the
# same machine, the models build.
SETTINGS = """
    set local lock_timeout = '{seconds}s';
    set local search_path = {schema}, public;
    set local timezone = 'UTC';
    set local intervalstyle = postgres;
    set local max_parallel_workers_per_gather = 0
"""


def count(client: Any, names: Iterable[str]) -> dict[str, str]:
    """Return how many rows each table has, if it is there and can be read."""
    counts = {}
    with _connect(client) as server:
        for name in names:
            with suppress(server.Error), _transaction(server, client) as cursor:
                table = client.sql_client.make_qualified_table_name(name)
                cursor.execute(f"select count(*) from {table}")
                counts[name] = str(cursor.fetchone()[0])
    return counts


def copy(
    connection: Connection, client: Any, tables: Deliveries, stamps: Mapping[str, str]
) -> Delivered:
    """A table whose stamp is not the one that it was left with gets all its rows."""
    delivered = Delivered({}, {})
    with _connect(client) as server:
        with _transaction(server, client) as cursor:
            schema = client.sql_client.fully_qualified_dataset_name()
            # Even with `if not exists`, this would need the right to create schemas.
            if execute(cursor, "select where to_regnamespace(%s) is null", [schema]):
                execute(cursor, f"create schema {schema}")
            qualified = {name: client.sql_client.make_qualified_table_name(name) for name in tables}
            groups = linked_groups(cursor, qualified)
        for group in groups:
            try:
                targets = {name: _target(connection, client, name, *tables[name]) for name in group}
                with _transaction(server, client) as cursor:
                    new_stamps = _copy_group(connection, cursor, targets, stamps)
                delivered.stamps.update(new_stamps)
            except Exception as error:
                raise_if_interrupted()
                labels = [tables[name][0].label for name in group]
                if server.closed:
                    # The error is that of the rollback, which hides the server's reason.
                    cause = root_cause(error.__context__ or error)
                    raise Failure(f"the connection was lost at {labels[0]}: {cause}") from None
                delivered.failed.update(dict.fromkeys(labels, _explained(error)))
    return delivered


def _connect(client: Any) -> closing[Any]:
    address = client.config.credentials.to_native_representation()
    server = client.sql_client.dbapi.connect(address, client_encoding="UTF8")
    server.isolation_level = "read committed"
    return closing(server)


@contextmanager
def _transaction(server: Any, client: Any) -> Iterator[Any]:
    """Nothing may outlast a transaction: a pool can then lend the session to another client."""
    schema = client.sql_client.fully_qualified_dataset_name()
    with server, server.cursor() as cursor:
        cursor.execute(SETTINGS.format(seconds=LOCK_TIMEOUT_SECONDS, schema=schema))
        yield cursor


def _explained(error: Exception) -> Exception:
    if getattr(error, "pgcode", None) != LOCK_NOT_AVAILABLE:
        return error
    return Failure(
        f"lock timeout: another session has held a lock on the table for {LOCK_TIMEOUT_SECONDS} s. "
        "Find it in pg_locks and end its transaction, and the next run catches up."
    )


def _target(
    connection: Connection, client: Any, name: str, mart: Mart, change: Change | None
) -> Target:
    columns = columns_of(connection, mart)
    names = column_names([column.name for column in columns], client.schema.naming)
    named = {client.capabilities.casefold_identifier(names[c.name]): c for c in columns}
    return Target(client.sql_client.make_qualified_table_name(name), mart, named, change)


def _copy_group(
    connection: Connection, cursor: Any, targets: Mapping[str, Target], stamps: Mapping[str, str]
) -> dict[str, str]:
    """Fill tables that must change together, and return the stamps of the large ones."""
    for table in sorted(target.table for target in targets.values()):
        # Two writers would each delete only the rows that they see, and add their own.
        execute(cursor, "select pg_advisory_xact_lock(hashtext(%s))", [table])
    before = {name: writes_to(cursor, t) for name, t in targets.items() if t.mart.is_large}
    intact = {name for name, writes in before.items() if writes.stamp == stamps.get(name)}
    due = [target if name in intact else target.whole() for name, target in targets.items()]
    is_alone = len(due) == 1
    staged = [_copy_table(connection, cursor, target, is_alone) for target in due]
    merge(cursor, [table for table in staged if table])
    # Deferred triggers are to act before the rows are counted. They would also bar a new index.
    execute(cursor, "set constraints all immediate")
    for target in due:
        check_count(connection, cursor, target)
        index_days(cursor, target)
    return {name: stamp_after(cursor, targets[name], writes) for name, writes in before.items()}


def _copy_table(
    connection: Connection, cursor: Any, target: Target, is_alone: bool
) -> Staged | None:
    """Send the rows straight into the table if it allows that, or else stage them for a merge."""
    fitted = fit(connection, cursor, target)
    ensure_replica_identity(cursor, target.table)
    if fitted.has_changed:
        target = target.whole()
    if target.change and not target.change.periods:
        return None
    table = describe(cursor, target.table)
    if table.is_referenced or table.has_row_security or not is_alone:
        return stage(connection, cursor, target, table)
    if not fitted.is_empty:
        execute(cursor, f"delete from {target.table} where {target.outdated}")
    # Unless its rows are frozen, a new or truncated table is empty to a snapshot taken earlier.
    # PostgreSQL cannot freeze those of a partitioned one.
    send(connection, cursor, target, target.table, fitted.is_empty and not table.is_partitioned)
    return None
