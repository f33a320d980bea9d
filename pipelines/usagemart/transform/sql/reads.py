"""Which tables a query names, and whether anything else can change its rows."""

from functools import cache

import msgspec

from usagemart.transform.sql.syntax import Tree, fold, parse, parser, relation_of, table_names, walk

# Some overloads of a date function follow the time zone, which a build holds still. One of `age`
# reads the clock, and `error` is volatile only so that it is not run ahead of time.
FUNCTIONS = """
    select
        function_name,
        (bool_or(stability = 'CONSISTENT') and bool_and(stability != 'VOLATILE')
            and function_name != 'age') or function_name = 'error',
        list(macro_definition) filter (where function_type = 'macro')
    from duckdb_functions()
    where function_type in ('scalar', 'aggregate', 'window', 'macro')
    group by function_name
"""
# The parser gives these as functions, though the catalog has none of the name.
BUILT_INTO_THE_BINDER = {"unnest", "unlist", "coalesce", "ifnull"}
# Table functions whose rows come from their arguments alone.
GENERATORS = {"range", "generate_series", "unnest", "json_each", "json_tree"}
# The parser gives these as columns.
UNSTEADY_COLUMNS = {
    *("current_date", "current_time", "current_timestamp", "localtime", "localtimestamp", "rowid")
}
QUERIES = {"SELECT_NODE", "SET_OPERATION_NODE", "RECURSIVE_CTE_NODE"}
FROM_ITEMS = {"BASE_TABLE", "SUBQUERY", "JOIN", "PIVOT", "EXPRESSION_LIST", "EMPTY"}


class Reads(msgspec.Struct, frozen=True):
    relations: frozenset[str] = frozenset()
    # False if it may read more than those: a file, say, or whatever a user's SQL macro does.
    is_known: bool = False
    # False if the same tables can give other rows, as with the clock or a sample.
    is_steady: bool = False
    # True if a CTE inserts, updates or deletes.
    writes: bool = False


def reads_of(sql: str) -> Reads:
    if not (tree := parse(sql)):
        return Reads()
    parts = list(walk(tree))
    sources = [part["from_table"] for part in parts if "from_table" in part]
    sources += [p[side] for p in parts if p.get("type") == "JOIN" for side in ("left", "right")]
    sources += [part["source"] for part in parts if part.get("type") == "PIVOT"]
    generators = {id(source.get("function")) for source in sources}
    calls = {
        _function(part) for part in parts if "function_name" in part and id(part) not in generators
    }
    steadiness = set(map(_is_steady, calls))
    return Reads(
        frozenset(map(relation_of, table_names(tree))),
        is_known=None not in steadiness and all(map(_is_known_source, sources)),
        is_steady=steadiness <= {True} and not any(map(_varies, parts)),
        writes=any(p["query_node"]["type"] not in QUERIES for p in parts if "query_node" in p),
    )


def _function(call: Tree) -> str:
    return fold(call["function_name"])


def _is_known_source(source: Tree) -> bool:
    if source["type"] == "TABLE_FUNCTION":
        return _function(source["function"]) in GENERATORS
    return source["type"] in FROM_ITEMS


def _varies(part: Tree) -> bool:
    names = part.get("column_names", [])
    return "sample" in part or any(fold(name) in UNSTEADY_COLUMNS for name in names)


@cache
def _is_steady(function: str) -> bool | None:
    """Say whether the same arguments give the same value. None if DuckDB has no such function."""
    if function in BUILT_INTO_THE_BINDER:
        return True
    if function not in _functions():
        return None
    is_consistent, macros = _functions()[function]
    if is_consistent is not None or not macros:
        return bool(is_consistent)
    bodies = [reads_of(f"select {body}") for body in macros]
    if not all(body.is_known and not body.relations for body in bodies):
        return None
    return all(body.is_steady for body in bodies)


@cache
def _functions() -> dict[str, tuple[bool | None, list[str] | None]]:
    return {name: (ok, macros) for name, ok, macros in parser().execute(FUNCTIONS).fetchall()}
