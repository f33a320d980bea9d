"""Gives each column a type that the reader of a copy has, and that loses nothing of its values."""

from collections.abc import Mapping
from dataclasses import dataclass

import duckdb
from duckdb import DuckDBPyConnection as Connection
from duckdb.sqltypes import DuckDBPyType as Type

from usagemart.errors import Failure
from usagemart.quoting import quoted
from usagemart.warehouse.marts import Mart

# By a type's id, the type that it becomes, or None if it stays. Any other becomes text.
Rules = Mapping[str, str | None]

NESTED = ("list", "array", "struct", "tuple", "map", "union")
COMMON: Rules = dict.fromkeys(
    [
        *("boolean", "tinyint", "smallint", "integer", "bigint", "decimal", "float", "double"),
        *("varchar", "blob", "date", "time"),
        *("timestamp", "timestamp_s", "timestamp_ms", "timestamp with time zone"),
    ]
)
_IN_FILES: Rules = {
    **COMMON,
    **dict.fromkeys(["utinyint", "usmallint", "uinteger", "ubigint", "uuid", "timestamp_ns"]),
    "variant": "json",
}
# One column of a newer type keeps DuckDB 1.1 from opening the whole file.
DUCKDB_1_1: Rules = {
    **_IN_FILES,
    **dict.fromkeys(["hugeint", "uhugeint", "bignum", "bit", "enum"]),
    **dict.fromkeys(["interval", "time with time zone"]),
}
# DuckDB would write 128-bit integers as floats, intervals in milliseconds, and times without zones.
PARQUET: Rules = {**_IN_FILES, "hugeint": "decimal(38, 0)"}


@dataclass(frozen=True)
class Column:
    name: str
    type: Type

    def under(self, rules: Rules) -> str:
        """Return the SQL of its values, converted if they must be."""
        if "AGGREGATE_STATE" in str(self.type):
            raise Failure(f"the column {self.name} is an aggregate's state. Finalize it.")
        wanted = _converted(self.type, rules)
        return quoted(self.name) + ("" if str(wanted) == str(self.type) else f"::{wanted}")

    @property
    def as_json(self) -> str | None:
        """The SQL of its values as JSON text, if they are nested."""
        is_nested = self.type.id in (*NESTED, "variant")
        return f"{quoted(self.name)}::json::varchar" if is_nested else None


def columns_of(connection: Connection, mart: Mart) -> list[Column]:
    table = connection.sql(f"from {mart.source}")
    return [Column(*pair) for pair in zip(table.columns, table.types, strict=True)]


def select(connection: Connection, mart: Mart, rules: Rules) -> str:
    """Return a query for the mart's rows, with its columns converted."""
    values = [f"{c.under(rules)} as {quoted(c.name)}" for c in columns_of(connection, mart)]
    return f"select {', '.join(values)} from {mart.source}"


def _converted(kind: Type, rules: Rules) -> Type:
    if kind.id not in NESTED:
        wanted = rules.get(kind.id, "varchar")
        return duckdb.sqltype(wanted) if wanted else kind
    # Beside its members' types, an array lists its size, and a union its tag.
    members = [(name, child) for name, child in kind.children if isinstance(child, Type)]
    parts = {
        name or f"element{place}": _converted(child, rules)
        for place, (name, child) in enumerate(members[kind.id == "union" :], 1)
    }
    match kind.id:
        case "list":
            return duckdb.list_type(parts["child"])
        case "array":
            return duckdb.sqltype(f"{parts['child']}[{kind.children[1][1]}]")
        case "map":
            return duckdb.map_type(parts["key"], parts["value"])
        case "union":
            return duckdb.union_type(parts)
    return duckdb.struct_type(parts) if parts else duckdb.sqltype("json")
