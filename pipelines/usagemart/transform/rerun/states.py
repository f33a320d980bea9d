"""What is known of each node from one run to the next. It changes together with the node's rows."""

from collections.abc import Collection

import msgspec
from duckdb import DuckDBPyConnection as Connection

from usagemart.transform.sql.columns import Scan
from usagemart.warehouse.versions import Version


class NodeState(msgspec.Struct, frozen=True):
    # That of its definition, for which alone the rest holds.
    key: str
    # The column by which it can be rebuilt, and what each of that column's days needs.
    column: str | None = None
    scans: frozenset[Scan] = frozenset()
    # The version of what it read when it last ran, and of its own rows if they are many.
    inputs: Version | None = None
    contents: Version | None = None


def read_states(connection: Connection, ids: Collection[str]) -> dict[str, NodeState]:
    """Forget all other nodes, whose tables anything may change."""
    stored = dict(connection.execute("select node, state from meta.node_states").fetchall())
    if gone := [name for name in stored if name not in ids]:
        connection.execute("delete from meta.node_states where list_contains(?, node)", [gone])
    decode = msgspec.msgpack.Decoder(NodeState).decode
    return {name: decode(state) for name, state in stored.items() if name in ids}


def save_state(connection: Connection, node_id: str, state: NodeState) -> None:
    connection.execute("delete from meta.node_states where node = ?", [node_id])
    encoded = msgspec.msgpack.encode(state)
    connection.execute("insert into meta.node_states values (?, ?)", [node_id, encoded])


def forget_states(connection: Connection) -> None:
    connection.execute("delete from meta.node_states")
