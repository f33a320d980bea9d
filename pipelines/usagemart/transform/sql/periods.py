"""Checks a declaration that a model can be rebuilt a day, week or month at a time.

For each column of a query it works out this: to know the rows in which the column falls on one day,
which rows of which tables are enough? The answer is "all rows of all of them", unless the column
is a table's date that has come up through these and nothing else:

- a select list, as it is, cast to a date or a timestamp, or cut to its week or month
- `where`, `distinct`, `order by`, a `group by` with one set of keys, and `unpivot`
- windows that are all partitioned by it
- `union`, and either side of an inner join, the left of a left, semi, anti or as-of join, or the
  `using` of a full join

A table that is joined on an equal date is needed for that day only. Any other table is needed
whole, as is each table in a subquery of an expression.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import NamedTuple

from usagemart.transform.sql.columns import UNKNOWN, Column, Rows, Scans, cut, find
from usagemart.transform.sql.syntax import (
    TableName,
    Tree,
    ctes_of,
    fold,
    name_of,
    table_names,
    walk,
)

Tables = Callable[[TableName], Rows]
# With `where false`, a query takes only the names and types of its tables' columns.
FALSE = {"kind": "BOOLEAN", "text": "false"}
# A part of the tree with any other key has a clause that is not allowed here.
PLACE = {"type", "query_location", "query_location_length"}
ALIASED = PLACE | {"alias", "column_name_alias"}
KEYS = {
    "SELECT_NODE": {
        *("type", "cte_map", "modifiers", "select_list", "from_table", "where_clause"),
        *("group_expressions", "group_sets", "aggregate_handling", "having", "qualify"),
    },
    "SET_OPERATION_NODE": {"type", "cte_map", "modifiers", "setop_type", "setop_all", "children"},
    "ORDER_MODIFIER": {"type", "orders"},
    "DISTINCT_MODIFIER": {"type"},
    "BASE_TABLE": ALIASED | {"qualified_name", "catalog_name", "schema_name", "table_name"},
    "SUBQUERY": ALIASED | {"subquery"},
    "PIVOT": ALIASED | {"source", "pivots", "unpivot_names", "include_nulls"},
    "JOIN": {
        *(*PLACE, "left", "right", "condition", "using_columns", "join_type", "ref_type"),
        *("delim_flipped", "is_implicit", "nearest_count", "nearest_order_type", "nearest_approx"),
    },
    "STAR": {
        *(*PLACE, "class", "columns", "relation_name"),
        *("exclude_list", "replace_list", "rename_list"),
    },
}


class Period(NamedTuple):
    """An expression that is one of the columns of a `from`, cut to a unit."""

    column: Column
    unit: str = "day"

    @property
    def scans(self) -> Scans:
        return cut(self.column.scans, self.unit)


def rows_of(query: Tree, tables: Tables) -> Rows:
    if not _is_allowed(query, *query.get("modifiers", [])):
        return _opaque(query, tables)
    for name, cte in ctes_of(query):
        rows = rows_of(cte["query_node"], tables).renamed(cte.get("aliases", []))
        tables = _with_cte(tables, name, rows)
    body = {key: value for key, value in query.items() if key != "cte_map"}
    if body["type"] == "SELECT_NODE" and len(body.get("group_sets", [])) <= 1:
        return _select(body, tables)
    if body.get("setop_type") in ("UNION", "UNION_BY_NAME"):
        parts = [rows_of(part, tables) for part in body["children"]]
        union = Rows.union if body["setop_type"] == "UNION" else Rows.union_by_name
        return union(parts).needing(_opaque(body.get("modifiers"), tables).whole)
    return _opaque(body, tables)


def _is_allowed(*parts: Tree) -> bool:
    return all(part.keys() <= KEYS.get(part["type"], set()) for part in parts)


def _opaque(tree: object, tables: Tables) -> Rows:
    """Stand for anything: its columns are not known, and it needs its tables whole."""
    return Rows([UNKNOWN], frozenset().union(*(tables(n).whole for n in table_names(tree))))


def _with_cte(tables: Tables, name: str, rows: Rows) -> Tables:
    return lambda wanted: rows if wanted == (name,) else tables(wanted)


def _select(select: Tree, tables: Tables) -> Rows:
    source = _from(select["from_table"], tables)
    if select.get("where_clause", {}).get("literal") == FALSE:
        source = Rows([UNKNOWN], frozenset())
    clauses = [value for key, value in select.items() if key != "from_table"]
    # In some clauses a name means the select list's alias, and in others the column.
    aliases = {fold(item["alias"]) for item in select["select_list"] if "alias" in item}
    unambiguous = [column for column in source.columns if column.name not in aliases]
    windows = [
        [_period(partition, unambiguous) for partition in part.get("partitions", [])]
        for part in walk(clauses)
        if part.get("class") == "WINDOW"
    ]
    columns = [
        Column(name, period.scans if period and _divides(period, windows) else source.whole)
        for item in select["select_list"]
        for name, period in _outputs(item, source.columns)
    ]
    return Rows(columns, source.whole).needing(_opaque(clauses, tables).whole)


def _divides(period: Period, windows: list[list[Period | None]]) -> bool:
    """Say whether no window looks beyond the period of its row."""
    return all(
        any(p and p.column is period.column and p.unit in ("day", period.unit) for p in partitions)
        for partitions in windows
    )


def _outputs(item: Tree, columns: list[Column]) -> Iterator[tuple[str | None, Period | None]]:
    """Yield the columns that an item of a select list gives. One with no name is any number."""
    renamed = {fold(p["key"]["column"]): p["value"] for p in item.get("rename_list", [])}
    if _is_plain_star(item) and not item["columns"]:
        excluded = set(map(fold, item.get("exclude_list", [])))
        replaced = {fold(pair["key"]): pair["value"] for pair in item.get("replace_list", [])}
        for column in _starred(item, columns):
            if column.name is None:
                yield None, None
            elif column.name in replaced:
                yield from _outputs(replaced[column.name] | {"alias": column.name}, columns)
            elif column.name not in excluded:
                yield fold(renamed.get(column.name, column.name)), Period(column)
    elif any(map(_may_be_many_columns, walk(item))):
        yield None, None
    else:
        name = item.get("alias") or item.get("column_names", [""])[-1]
        yield fold(name), _period(item, columns)


def _is_plain_star(item: Tree) -> bool:
    is_qualified = any(pair["key"].keys() != {"column"} for pair in item.get("rename_list", []))
    return item["class"] == "STAR" and _is_allowed(item) and not is_qualified


def _starred(star: Tree, columns: list[Column]) -> list[Column]:
    if table := star.get("relation_name"):
        return [column for column in columns if column.table == fold(table)] or [UNKNOWN]
    return [column for column in columns if not column.needs_table]


def _may_be_many_columns(part: Tree) -> bool:
    return part.get("class") == "STAR" or fold(part.get("function_name", "")) in (
        "unnest",
        "unlist",
    )


def _period(expression: Tree, columns: list[Column]) -> Period | None:
    match expression:
        case {"class": "COLUMN_REF", "column_names": names}:
            column = find(columns, *map(fold, names))
            return Period(column) if column else None
        case {"class": "CAST", "child": child, "type_expr": {"type_name": name} as to}:
            is_date = fold(name) in ("date", "timestamp") and "children" not in to
            return _period(child, columns) if is_date else None
        case {
            "class": "FUNCTION",
            "qualified_name": {"path": ["date_trunc"]},
            "arguments": [
                {"expression": {"literal": {"text": "day" | "week" | "month" as unit}}},
                {"expression": child},
            ],
        }:
            inner = _period(child, columns)
            return Period(inner.column, unit) if inner and inner.unit == "day" else None
    return None


def _from(item: Tree, tables: Tables) -> Rows:
    rows = None
    match item["type"] if _is_allowed(item) else None:
        case "JOIN":
            return _join(item, tables) or _opaque(item, tables)
        case "BASE_TABLE":
            rows = tables(name_of(item))
        case "SUBQUERY":
            rows = rows_of(item["subquery"]["node"], tables)
        case "PIVOT":
            rows = _unpivot(item, tables)
    rows = rows or _opaque(item, tables)
    alias = item.get("alias") or item.get("table_name", "")
    return rows.renamed(item.get("column_name_alias", [])).called(alias)


def _unpivot(item: Tree, tables: Tables) -> Rows | None:
    """Return the columns that stay, if those that go are listed, or are all but some."""
    if "unpivot_names" not in item or len(item["pivots"]) != 1 or item["source"]["type"] == "JOIN":
        return None
    source = _from(item["source"], tables)
    entries = [entry.get("star_expr", {}) for entry in item["pivots"][0]["entries"]]
    if all(len(entry.get("column_names", [])) == 1 for entry in entries):
        going = {fold(entry["column_names"][0]) for entry in entries}
        staying = [column for column in source.columns if column.name not in going]
    elif len(entries) == 1 and entries[0].keys() <= PLACE | {"class", "columns", "exclude_list"}:
        names = {None, *map(fold, entries[0].get("exclude_list", []))}
        staying = [column for column in source.columns if column.name in names]
    else:
        return None
    return Rows([*staying, UNKNOWN], source.whole)


def _join(join: Tree, tables: Tables) -> Rows | None:
    kind = join["join_type"]
    if join["ref_type"] == "ASOF" and kind in ("INNER", "LEFT") and "condition" in join:
        # Which row of the right matches depends on its other rows, as in a left join.
        kind = "LEFT"
    elif join["ref_type"] not in ("REGULAR", "CROSS"):
        return None
    left, right = _from(join["left"], tables), _from(join["right"], tables)
    using = [fold(name) for name in join.get("using_columns", [])]
    pairs = [(find(left.columns, name), find(right.columns, name)) for name in using]
    if kind == "FULL":
        return left.full_join(right, using).needing(_opaque(join.get("condition"), tables).whole)
    if kind not in ("INNER", "LEFT", "SEMI", "ANTI"):
        return None
    equal = [(Period(one), Period(other)) for one, other in pairs if one and other]
    equal += _equalities(join.get("condition", {}), [*left.columns, *right.columns])
    columns = list(_joined(left, right, equal))
    if kind in ("INNER", "LEFT"):
        # A left join fills the right's columns with NULL, for want of any row of any day.
        joined = _joined(right, left, equal) if kind == "INNER" else right.without_periods(left)
        columns += [column.merged(using) for column in joined]
    rows = Rows(columns, left.whole | right.whole)
    return rows.needing(_opaque(join.get("condition"), tables).whole)


def _equalities(
    condition: Mapping[str, object], columns: list[Column]
) -> list[tuple[Period, Period]]:
    match condition:
        case {"type": "CONJUNCTION_AND", "children": list(children)}:
            return [pair for child in children for pair in _equalities(child, columns)]
        case {"type": "COMPARE_EQUAL", "left": dict(left), "right": dict(right)}:
            one, other = _period(left, columns), _period(right, columns)
            return [(one, other)] if one and other else []
    return []


def _joined(side: Rows, other: Rows, equal: Iterable[tuple[Period, Period]]) -> Iterator[Column]:
    """Yield a side's columns. Each needs the other side whole, unless it equals a date there."""
    pairs = [ordered for one, two in equal for ordered in [(one, two), (two, one)]]
    for column in side.columns:
        matches = [
            theirs.scans
            for ours, theirs in pairs
            if ours == Period(column) and theirs.column in other.columns
        ]
        yield column.needing(min(matches, key=other.whole.__eq__, default=other.whole))
