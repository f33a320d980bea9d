"""The tables and views of the working file, as a pass over the nodes goes along."""

from collections import defaultdict
from typing import NamedTuple
from uuid import uuid4

from duckdb import DuckDBPyConnection as Connection

from usagemart.quoting import literal
from usagemart.transform.plan import Node
from usagemart.transform.rerun.materialize import columns_of
from usagemart.transform.sql import columns, periods, syntax
from usagemart.transform.sql.columns import UNKNOWN, Column, Rows, Scans
from usagemart.transform.sql.reads import Reads
from usagemart.warehouse.versions import digest

RELATIONS = """
    select schema_name, table_name, 'table', comment from duckdb_tables() where not temporary
    union all
    select schema_name, view_name, 'view', comment from duckdb_views() where not internal
"""
COLUMNS = """
    select schema_name, table_name, column_name, data_type
    from duckdb_columns()
    where table_oid in (select table_oid from duckdb_tables() where not temporary)
    order by column_index
"""
# Publishing writes it after the models are built, so what reads it is never up to date.
WRITTEN_LATER = syntax.relation_of(("meta", "stale_tables"))


class Definition(NamedTuple):
    # Of the node's SQL, that of the views under it, and the columns of the tables under those.
    key: str
    # With the tables under each view in its place.
    reads: Reads


class Catalog:
    def __init__(self, connection: Connection, setting: str) -> None:
        """The setting stands for all else that decides a query's rows, such as the time zone."""
        self._connection, self._setting = connection, setting
        self._kinds: dict[str, str] = {}
        self._marks: dict[str, str | None] = {}
        for *name, kind, comment in connection.execute(RELATIONS).fetchall():
            relation = syntax.relation_of((syntax.CATALOG, *name))
            self._kinds[relation], self._marks[relation] = kind, comment
        self._columns: dict[str, dict[str, str]] = defaultdict(dict)
        for *name, column, kind in connection.execute(COLUMNS).fetchall():
            self._columns[syntax.relation_of((syntax.CATALOG, *name))][column] = kind
        self._columns.pop(WRITTEN_LATER, None)
        # Those that this pass has found right, or made.
        self._views: dict[str, tuple[Node, Definition]] = {}
        self._view_rows: dict[str, Rows] = {}

    def kind_of(self, relation: str) -> str | None:
        return self._kinds.get(relation)

    def columns(self, table: str) -> dict[str, str]:
        return self._columns[table]

    def definition(self, node: Node) -> Definition:
        """One whose reads are not known gets a new key each time, since its columns may change."""
        under: list[object] = []
        tables: set[str] = set()
        is_known, is_steady = node.reads.is_known, node.reads.is_steady
        for relation in sorted(node.reads.relations):
            if relation in self._views:
                key, reads = self._views[relation][1]
                under.append(key)
                tables |= reads.relations
                is_known, is_steady = is_known and reads.is_known, is_steady and reads.is_steady
            elif relation in self._columns:
                under.append(self._columns[relation])
                tables.add(relation)
            else:
                is_known = False
        own = [node.kind, node.spelt, node.sql, node.contract, node.definition, node.rebuild_by]
        key = digest([self._setting, own, under]) if is_known else uuid4().hex
        return Definition(key, Reads(frozenset(tables), is_known, is_known and is_steady))

    def is_marked(self, node: Node, key: str) -> bool:
        return self._marks.get(node.relation) == key

    def mark(self, node: Node, key: str) -> None:
        """Sign a relation with a comment, which is lost if anyone, dbt included, makes it anew."""
        kind = "view" if node.kind == "view" else "table"
        self._connection.execute(f"comment on {kind} {node.relation} is {literal(key)}")

    def note_view(self, node: Node, definition: Definition) -> None:
        self._views[node.relation] = node, definition
        self._columns.pop(node.relation, None)

    def note_table(self, node: Node) -> None:
        self._columns[node.relation] = columns_of(self._connection, f"from {node.relation}")

    def date_column(self, node: Node, name: str) -> str | None:
        """Return a column as the node spells it, if it holds dates."""
        given = columns_of(self._connection, node.rows())
        dated = {syntax.fold(own): own for own, kind in given.items() if columns.is_dated(kind)}
        return dated.get(syntax.fold(name))

    def scans(self, node: Node, column: str) -> Scans:
        """Return the rows that a day of a node's column needs. Its reads must be known."""
        return self._rows(node).scans_by(column)

    def _rows(self, node: Node) -> Rows:
        tree = syntax.parse(node.sql)
        assert tree
        return periods.rows_of(tree, self._rows_named)

    def _rows_named(self, name: syntax.TableName) -> Rows:
        relation = syntax.relation_of(name)
        if relation in self._columns:
            return columns.table(relation, self._columns[relation].items())
        if relation not in self._views:
            # A recursive CTE's name for itself.
            return Rows([UNKNOWN], frozenset())
        if relation not in self._view_rows:
            rows = self._rows(self._views[relation][0])
            names = map(syntax.fold, columns_of(self._connection, f"from {relation}"))
            known = [Column(name, rows.scans_by(name)) for name in names]
            self._view_rows[relation] = Rows(known, rows.whole)
        return self._view_rows[relation]
