"""SQL as the tree that DuckDB's parser makes of it."""

from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from typing import Any

import duckdb
import msgspec
from duckdb import DuckDBPyConnection as Connection

from usagemart.quoting import quoted

Tree = dict[str, Any]
# A table's name as a query spells it, such as ("main", "fct_cost").
TableName = tuple[str, ...]

CATALOG = "warehouse"


@cache
def parser() -> Connection:
    return duckdb.connect(config={"threads": 1})


def parse(sql: str) -> Tree | None:
    """Return None for all but one query. A pivot that takes its columns from the data is two."""
    serialize = "select json_serialize_sql(?::varchar, skip_empty := true, skip_null := true)"
    try:
        [(text,)] = parser().execute(serialize, [sql]).fetchall()
        statements = msgspec.json.decode(text).get("statements", [])
    except (duckdb.Error, msgspec.DecodeError, RecursionError):
        return None
    return statements[0]["node"] if len(statements) == 1 else None


def walk(tree: object) -> Iterator[Tree]:
    """Yield every part of a tree, or of a list of trees."""
    waiting = [tree]
    while waiting:
        part = waiting.pop()
        if isinstance(part, dict):
            yield part
            waiting += part.values()
        elif isinstance(part, list):
            waiting += part


def ctes_of(query: Tree) -> list[tuple[str, Tree]]:
    return [(fold(cte["key"]), cte["value"]) for cte in query.get("cte_map", {}).get("map", [])]


def table_names(tree: object) -> set[TableName]:
    """Return the tables that a tree names, but for its own CTEs."""
    names: set[TableName] = set()
    waiting: list[tuple[object, frozenset[TableName]]] = [(tree, frozenset())]
    while waiting:
        part, ctes = waiting.pop()
        if isinstance(part, list):
            waiting += [(item, ctes) for item in part]
        elif isinstance(part, dict):
            for name, cte in ctes_of(part):
                is_recursive = cte["query_node"]["type"] == "RECURSIVE_CTE_NODE"
                # The first half of a recursive CTE cannot see the CTE, so it may mean a table.
                first_half = cte["query_node"]["left"] if is_recursive else cte
                waiting += [(first_half, ctes), (cte if is_recursive else [], ctes | {(name,)})]
                ctes |= {(name,)}
            if part.get("type") == "BASE_TABLE":
                names |= {name_of(part)} - ctes
            waiting += [(value, ctes) for key, value in part.items() if key != "cte_map"]
    return names


def name_of(table: Tree) -> TableName:
    return tuple(map(fold, table["qualified_name"]["path"]))


def relation_of(name: TableName) -> str:
    """Spell a table of the working file in one way. Any other gets a name that none there has."""
    parts = name[1:] if len(name) > 1 and name[0] == CATALOG else name
    return ".".join(quoted(fold(part)) for part in ("main", *parts)[len(parts) > 1 :])


def fold(name: str) -> str:
    """DuckDB ignores the case of ASCII letters only."""
    return name.encode().lower().decode()


def words(sql: str) -> set[str]:
    """Return the names, keywords and strings of some SQL, without its comments."""
    text = sql.encode()
    tokens = [*duckdb.tokenize(sql), (len(text), None)]
    return {
        fold(text[start:end].decode(errors="replace").strip().strip("\"'"))
        for (start, kind), (end, _) in pairwise(tokens)
        if kind != duckdb.token_type.comment
    }
