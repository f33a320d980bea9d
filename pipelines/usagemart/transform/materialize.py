"""Makes and fills a plain table or view from its compiled SQL, with the result that dbt gives."""

from duckdb import DuckDBPyConnection as Connection

from usagemart.quoting import quoted
from usagemart.transform.plan import Node, Plan
from usagemart.warehouse.versions import Change

MADE = """
    select lower(table_schema), lower(table_name), if(table_type = 'VIEW', 'view', 'table')
    from information_schema.tables where table_catalog = current_database()
"""


class Unfit(Exception):
    """A model breaks its contract, or a test finds rows. dbt is then asked to say how."""


def make_way(connection: Connection, plan: Plan) -> None:
    """Make the schemas, and drop a table that is to be a view, or the reverse."""
    made = {(schema, name): kind for schema, name, kind in connection.execute(MADE).fetchall()}
    for schema in {model.schema for model in plan.relations}:
        connection.execute(f"create schema if not exists {quoted(schema)}")
    for model in plan.relations:
        if (kind := made.get((model.schema.lower(), model.name.lower()), model.kind)) != model.kind:
            connection.execute(f"drop {kind} {model.relation}")


def define(connection: Connection, node: Node) -> None:
    """Hold a model to its contract, and make it if it is a view."""
    if node.contract is not None:
        promised = ", ".join(f"null::{t} as {quoted(name)}" for name, t in node.contract.items())
        if _columns(connection, node.rows()) != _columns(connection, f"select {promised}"):
            raise Unfit(f"{node.title} breaks its contract")
    if node.kind == "view":
        connection.execute(f"create or replace view {node.relation} as (\n{node.sql}\n)")


def fill(connection: Connection, table: Node, change: Change | None) -> None:
    """Replace the rows of some periods, or the whole table."""
    execute, rows = connection.execute, table.rows(change)
    if change:
        execute(f"delete from {table.relation} where {change.condition()}")
    elif table.contract:
        execute(f"create or replace table {table.relation} ({table.definition})")
    else:
        execute(f"create or replace table {table.relation} as {rows}")
    if change or table.contract:
        execute(f"insert into {table.relation} by name {rows}")


def _columns(connection: Connection, sql: str) -> list[tuple[str, str]]:
    result = connection.sql(sql)
    return sorted(zip(result.columns, map(str, result.types), strict=True))
