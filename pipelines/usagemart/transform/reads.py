"""Which tables a node reads, and of which it reads only the period that it is asked for.

No model declares the second. DuckDB's planner shows it: if a filter on a node's day reaches every
scan of a table, then that day's rows depend on no other day of that table. An edit that ties days
together, such as a window over a month, stops the filter, and the node is rebuilt whole.
"""

import json
import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import msgspec
from duckdb import DuckDBPyConnection as Connection

from usagemart.quoting import quoted
from usagemart.transform.plan import Node, Plan

# A table's period is the date in the first of these columns that it has.
PERIOD_COLUMNS = [
    *((name, "date") for name in ("usage_date", "billed_on", "week_start", "month_start")),
    ("ChargePeriodStart", "timestamp"),
]
PROBE = "'1234-05-01'::DATE"
SAME_DAY = re.compile(rf'\("?(\w+)"? = {PROBE}\)')
# The same, where the node gives the day as a timestamp.
FROM_DAY_TO_DAY = re.compile(
    rf'\(+optional: \("?(\w+)"? >= {PROBE}\) AND optional: \("?\1"? <= {PROBE}\)\)(?!.* OR ).*'
)
WITHIN = re.compile(rf"""\(CAST\(date_trunc\('(week|month)', "?(\w+)"?\) AS DATE\) = {PROBE}\)""")
# These would leave out scans because of today's rows, or take long and show no more.
BLIND_TO_DATA = "statistics_propagation,join_filter_pushdown,join_order,common_subplan"
UNSTEADY_FUNCTIONS = r"""
    select function_name from duckdb_functions()
    where function_name not in ('error', 'range', 'generate_series', 'unnest', 'json_each')
    group by all
    having bool_and(stability != 'CONSISTENT') or bool_and(function_type like 'table%')
        or bool_or(not internal or regexp_matches(macro_definition, 'now\(|current_|random'))
"""
UNSTEADY_WORDS = r"current_(date|time\w*)|localtime\w*|information_schema|(table)?sample|age"


class Scan(msgspec.Struct, frozen=True):
    """A period of the node takes the rows whose `column`, cut to a `unit`, is that period."""

    column: str
    unit: str = "day"


class Reads(msgspec.Struct):
    # None for a table of which any row may matter.
    tables: dict[str, Scan | None]
    # False if it can give other rows from the same tables, as with the clock.
    is_steady: bool
    is_probed: bool = False
    column: str | None = None


def named_in(connection: Connection, plan: Plan) -> dict[str, Reads]:
    """Return, by node, the tables that its SQL or its views name, whether through `ref` or not."""
    views = {node.relation: node for node in plan.nodes if node.kind == "view"}
    listing = """
        select schema_name, table_name, true from duckdb_tables() union all
        select schema_name, view_name, false from duckdb_views() where not internal
    """
    relations, kinds = {}, {}
    own = [(node.schema, node.name, node.kind != "view") for node in plan.relations]
    # The plan's own come last, since they may not be made yet, or not as the same kind.
    for schema, name, is_table in [*connection.execute(listing).fetchall(), *own]:
        relation = f"{quoted(schema)}.{quoted(name)}"
        relations[(name if schema == "main" else f"{schema}.{name}").lower()] = relation
        kinds[relation] = is_table
    tables = {relation for relation, is_table in kinds.items() if is_table}
    functions = {name for (name,) in connection.execute(UNSTEADY_FUNCTIONS).fetchall()}
    found: dict[str, Reads] = {}
    for node in plan.nodes:
        sql = re.sub(r'(?m)^\s*--.*|"', "", node.sql.lower())
        words = {*re.findall(r"\w+", sql), *re.findall(r"(?=\b(\w+\.\w+))", sql)}
        named = {relations[name] for name in words & relations.keys()} - {node.relation}
        named |= {r for name, r in relations.items() if not _is_plain(name) and name in sql}
        is_steady = not (
            functions.intersection(re.findall(r"(\w+)\s*\(", sql))
            or any(re.fullmatch(UNSTEADY_WORDS, word) for word in words)
        )
        reads = Reads(dict.fromkeys(named & tables), is_steady)
        for view in named - tables:
            # Of a view that is not the project's, such as the loader's own, nothing is known.
            inner = found.get(views[view].title) if view in views else None
            reads.tables |= inner.tables if inner else {}
            reads.is_steady &= bool(inner and inner.is_steady)
        found[node.title] = reads
    return found


def period_column(connection: Connection, rows: str) -> str | None:
    result = connection.sql(rows)
    columns = {(name, kind.id) for name, kind in zip(result.columns, result.types, strict=True)}
    return next((name for name, kind in PERIOD_COLUMNS if (name, kind) in columns), None)


def probed(connection: Connection, node: Node, reads: Reads) -> Reads:
    """Return exactly what a node scans, and how."""
    rows = f"from (\n{node.sql}\n)"
    column = period_column(connection, rows)
    connection.execute(f"set disabled_optimizers = '{BLIND_TO_DATA}'")
    try:
        every = _scans(connection, rows)
        filtered = _scans(connection, f"{rows} where {column} = {PROBE}") if column else {}
    finally:
        connection.execute("reset disabled_optimizers")
    tables: dict[str, Scan | None] = {}
    for relation in reads.tables:
        name = "warehouse." + relation.replace('"', "")
        if scans := every.pop(name, None):
            # A part that is only for some dates is missing from the filtered plan.
            same = filtered.get(name, [])
            tables[relation] = same[0] if len(same) == len(scans) and len({*same}) == 1 else None
    # If the plan has a table that we cannot place, we cannot tell what it depends on.
    return Reads(tables, reads.is_steady and bool(tables) and not every, True, column)


def _is_plain(name: str) -> bool:
    return bool(re.fullmatch(r"[\w.]+", name))


def _scans(connection: Connection, sql: str) -> dict[str, list[Scan | None]]:
    [(_, text)] = connection.execute(f"explain (format json) {sql}").fetchall()
    scans = defaultdict(list)
    for facts in _operators(json.loads(text)):
        if "Table" in facts:
            filters = facts.get("Filters", [])
            conditions = [filters] if isinstance(filters, str) else filters
            scan = next(filter(None, map(_scan, conditions)), None)
            scans[facts["Table"].replace('"', "")].append(scan)
    return scans


def _operators(operators: list[Any]) -> Iterator[dict[str, Any]]:
    for operator in operators:
        yield operator["extra_info"]
        yield from _operators(operator["children"])


def _scan(condition: str) -> Scan | None:
    if found := SAME_DAY.fullmatch(condition) or FROM_DAY_TO_DAY.fullmatch(condition):
        return Scan(found[1])
    found = WITHIN.fullmatch(condition)
    return Scan(found[2], found[1]) if found else None
