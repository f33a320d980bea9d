"""Makes and fills a plain table or view from its compiled SQL, with the result that dbt gives."""

from duckdb import DuckDBPyConnection as Connection

from usagemart.quoting import quoted
from usagemart.transform.plan import Node
from usagemart.warehouse.versions import Change

# Those that have a foreign key, and to which no other table's refers.
LAST_REFERRING = """
    with keys as (from duckdb_constraints() where constraint_type = 'FOREIGN KEY')
    select distinct schema_name, table_name from keys
    where (schema_name, lower(table_name)) not in (
        select (schema_name, lower(referenced_table)) from keys
        where lower(referenced_table) != lower(table_name)
    )
"""


class ModelFailed(Exception):
    """A model breaks its contract."""


def drop_conflicting_relation(connection: Connection, node: Node, stored_kind: str | None) -> None:
    """Drop a table that is to be a view, or the reverse."""
    if stored_kind not in (None, node.kind):
        connection.execute(f"drop {stored_kind} {node.relation}")


def drop_foreign_keys(connection: Connection) -> None:
    """One that the project no longer has would keep the table that it refers to from being made."""
    while tables := connection.execute(LAST_REFERRING).fetchall():
        for table in (".".join(map(quoted, name)) for name in tables):
            connection.execute(f"create or replace table {table} as from {table}")


def define(connection: Connection, node: Node) -> None:
    """Hold a model to its contract, and make it if it is a view."""
    connection.execute(f"create schema if not exists {quoted(node.schema)}")
    if node.contract is not None:
        nulls = ", ".join(f"null::{t} as {quoted(name)}" for name, t in node.contract.items())
        given, promised = (columns_of(connection, sql) for sql in (node.rows(), f"select {nulls}"))
        if differences := [
            f"{name} is {given.get(name, 'missing')} in the SQL and "
            f"{promised.get(name, 'missing')} in the contract"
            for name in given | promised
            if given.get(name) != promised.get(name)
        ]:
            raise ModelFailed(f"it breaks the contract in its YAML: {'; '.join(differences)}.")
    if node.kind == "view":
        connection.execute(f"create or replace view {node.spelt} as (\n{node.sql}\n)")


def fill(connection: Connection, table: Node, change: Change | None) -> None:
    """Replace the rows of some periods, or the whole table."""
    execute, rows = connection.execute, table.rows(change)
    if change:
        execute(f"delete from {table.relation} where {change.condition()}")
    elif table.contract:
        execute(f"create or replace table {table.spelt} ({table.definition})")
    else:
        execute(f"create or replace table {table.spelt} as {rows}")
    if change or table.contract:
        execute(f"insert into {table.relation} by name {rows}")


def columns_of(connection: Connection, sql: str) -> dict[str, str]:
    result = connection.sql(sql)
    return dict(zip(result.columns, map(str, result.types), strict=True))
