"""The SQL that dbt compiled a project into, kept in the working file so that runs can repeat it."""

from typing import Literal

import msgspec
from duckdb import DuckDBPyConnection as Connection

from usagemart.quoting import literal, quoted
from usagemart.warehouse.marts import Mart
from usagemart.warehouse.versions import Change

SOURCE_COLUMNS = """
    select md5(list((schema_name, table_name, column_name, data_type)).list_sort()::varchar)
    from duckdb_columns()
    where database_name = current_database() and list_contains(?, schema_name || '.' || table_name)
"""
MARKED = """
    select count(*) from (
        select comment from duckdb_tables() union all select comment from duckdb_views()
    )
    where comment = ?
"""


class Node(msgspec.Struct, frozen=True):
    """A model, seed or test whose SQL is the same in every run."""

    kind: Literal["table", "view", "seed", "test", "warning"]
    schema: str
    name: str
    sql: str
    # How a message names it, and what it says of a test.
    title: str
    description: str
    # Of a model with a contract: each column's type, and the same with the constraints, as SQL.
    contract: dict[str, str] | None
    definition: str

    @property
    def relation(self) -> str:
        return f"{quoted(self.schema)}.{quoted(self.name)}"

    @property
    def is_test(self) -> bool:
        return self.kind in ("test", "warning")

    def rows(self, change: Change | None = None) -> str:
        return f"from (\n{self.sql}\n) where {change.condition() if change else 'true'}"

    def found(self, rows: int) -> str:
        return f"{self.title} found {rows} bad row(s). {self.description}".strip()


class Plan(msgspec.Struct):
    # In the order in which they are built.
    nodes: list[Node]
    # Selectors of what dbt must run itself each time, after the nodes.
    left_to_dbt: list[str]
    marts: list[Mart]
    # Why each of the others that are meant for publishing is left out.
    unpublished: list[str]
    # The titles of the models that keep their old rows when dbt builds them.
    incremental: list[str]
    sources: list[str]
    # The environment variables that the project reads.
    variables: list[str]
    # The needs that the project does not meet, by name.
    unmet: list[str] = []
    # Of the project, and of its seeds and the columns of its sources, when it was built.
    project_fingerprint: str = ""
    source_fingerprint: str = ""

    @property
    def relations(self) -> list[Node]:
        """The nodes that leave a table or a view."""
        return [node for node in self.nodes if not node.is_test]

    @property
    def is_complete(self) -> bool:
        """Say whether all of the project can be made from this alone."""
        return not self.left_to_dbt and all(node.kind != "seed" for node in self.nodes)


class Survey(msgspec.Struct):
    """What dbt's process says once it has parsed the project. One with errors is not built."""

    errors: list[str]
    unmet: list[str] = []
    # If true, the process has used up its parse and takes no order. There is a plan if that worked.
    has_compiled: bool = False
    plan: Plan | None = None


class Order(msgspec.Struct):
    options: list[str] = []
    # A trial builds only what can touch nothing but the working file, and no test's rows fail it.
    is_trial: bool = False


class Answer(msgspec.Struct):
    """What dbt's process says of a build. One that failed has no plan."""

    errors: list[str]
    warnings: list[str] = []
    plan: Plan | None = None
    # The models that a trial left out.
    untried: int = 0


def stored_plan(connection: Connection) -> Plan | None:
    for (text,) in connection.execute("select plan from meta.plan").fetchall():
        try:
            return msgspec.json.decode(text, type=Plan)
        except msgspec.DecodeError:
            break
    return None


def drop_plan(connection: Connection) -> None:
    connection.execute("delete from meta.plan")


def save_plan(connection: Connection, plan: Plan) -> None:
    plan.source_fingerprint = _source_fingerprint(connection, plan)
    drop_plan(connection)
    text = msgspec.json.encode(plan).decode()
    connection.execute("insert into meta.plan values (?, null)", [text])
    for node in plan.relations:
        mark(connection, plan, node)


def mark(connection: Connection, plan: Plan, node: Node) -> None:
    """Sign a relation with a comment, which is lost if anyone makes it anew, as plain dbt does."""
    kind = "view" if node.kind == "view" else "table"
    connection.execute(f"comment on {kind} {node.relation} is {literal(plan.project_fingerprint)}")


def is_as_built(connection: Connection, plan: Plan) -> bool:
    """Say whether the working file still has the plan's relations, over the same columns."""
    [(marked,)] = connection.execute(MARKED, [plan.project_fingerprint]).fetchall()
    is_whole = marked == len(plan.relations)
    return is_whole and plan.source_fingerprint == _source_fingerprint(connection, plan)


def _source_fingerprint(connection: Connection, plan: Plan) -> str:
    """Plain dbt refills a seed in place, which leaves its mark, so its rows count too."""
    seeds = [
        connection.execute(f"select sum(hash(_row)) from {node.relation} as _row").fetchall()
        for node in plan.nodes
        if node.kind == "seed"
    ]
    return str([connection.execute(SOURCE_COLUMNS, [plan.sources]).fetchall(), seeds])
