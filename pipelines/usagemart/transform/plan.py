"""What dbt compiled a project into, kept in the working file so that later runs need no dbt."""

from typing import Literal

import msgspec
from duckdb import DuckDBPyConnection as Connection

from usagemart.quoting import quoted
from usagemart.transform.sql.reads import Reads
from usagemart.transform.sql.syntax import relation_of
from usagemart.warehouse.database import transaction
from usagemart.warehouse.marts import Mart
from usagemart.warehouse.versions import Change

# A warning is a test that fails nothing. Only dbt can make the others, such as a snapshot.
Kind = Literal["table", "view", "ephemeral", "seed", "test", "warning", "incremental", "other"]


class Node(msgspec.Struct, kw_only=True):
    """A model, seed, snapshot or test."""

    # dbt's unique_id.
    id: str
    kind: Kind
    schema: str
    name: str
    path: str
    # How a message names it, and what it says of a test.
    title: str
    description: str = ""
    selector: str = ""
    sql: str = ""
    # If false, `sql` is the template, which only dbt can render.
    is_compiled: bool = False
    reads: Reads = Reads()
    # Of all that the SQL was compiled from. Empty if it must be compiled whenever dbt starts.
    digest: str = ""
    # Of a model with a contract: each column's type, and the same with the constraints, as SQL.
    contract: dict[str, str] | None = None
    definition: str = ""
    # The date column by which it is declared to be rebuilt.
    rebuild_by: str | None = None
    # The ids of the nodes and sources that it reads, and of those that a test is about.
    parents: list[str] = []
    tested: list[str] = []
    # What it has that only dbt can run, and what it has that may write to any table.
    needs_dbt_for: str | None = None
    may_write_by: str | None = None
    # True if dbt runs it in every run: for its own sake, a parent's, or the whole project's.
    is_left_to_dbt: bool = False
    # Why it cannot be compiled.
    error: str | None = None
    mart: Mart | None = None

    @property
    def relation(self) -> str:
        return relation_of(("warehouse", self.schema, self.name))

    @property
    def spelt(self) -> str:
        """Its relation in the letters with which it is made."""
        return f"{quoted(self.schema)}.{quoted(self.name)}"

    @property
    def is_test(self) -> bool:
        return self.kind in ("test", "warning")

    def rows(self, change: Change | None = None) -> str:
        return f"from (\n{self.sql}\n) where {change.condition() if change else 'true'}"


class Plan(msgspec.Struct, kw_only=True):
    # Each comes after those that it reads.
    nodes: list[Node]
    # The profile's. With none, dbt goes by the machine's.
    time_zone: str | None
    # What makes dbt build the whole project in every run, each with its file.
    all_dbt_because: list[str]
    # What every run says of the project, such as why a model is not published.
    warnings: list[str]
    # The environment variables that the project reads.
    variables: list[str]
    # The needs that the project does not meet, by name.
    unmet: list[str]
    # The digests of the files, variables and programs that it was compiled from, by name.
    fingerprint: dict[str, str] = {}

    @property
    def left_to_dbt(self) -> list[Node]:
        return [node for node in self.nodes if node.is_left_to_dbt and node.kind != "ephemeral"]

    @property
    def marts(self) -> dict[str, Mart]:
        return {node.id: node.mart for node in self.nodes if node.mart}


def stored_plan(connection: Connection) -> Plan | None:
    """Another release's plan may have another shape, and is then as good as none."""
    for (text,) in connection.execute("select plan from meta.plan").fetchall():
        try:
            return msgspec.json.decode(text, type=Plan)
        except msgspec.DecodeError:
            break
    return None


def save_plan(connection: Connection, plan: Plan) -> None:
    with transaction(connection):
        connection.execute("delete from meta.plan")
        text = msgspec.json.encode(plan).decode()
        connection.execute("insert into meta.plan (plan) values (?)", [text])
