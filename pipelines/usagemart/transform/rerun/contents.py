"""The version of each table's rows, as a pass over the nodes goes along.

A small table's is read off its rows. A large model's is kept from run to run, and a large raw
table's comes from the loader.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import date, timedelta
from uuid import uuid4

from duckdb import DuckDBPyConnection as Connection

from usagemart.quoting import quoted
from usagemart.transform.sql.columns import Scan, is_dated
from usagemart.transform.sql.syntax import CATALOG, relation_of
from usagemart.warehouse.versions import Change, Version, checksums, digest, noted_version

# Below this, filling a table whole takes less time than finding out what changed.
LARGE_ROWS = 50_000


class Contents:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._kept: dict[str, Version] = {}
        self._read: dict[str, dict[str | None, Version]] = defaultdict(dict)
        self._large: set[str] = set()
        large = "select schema_name, table_name from duckdb_tables() where estimated_size >= ?"
        for schema, table in connection.execute(large, [LARGE_ROWS]).fetchall():
            if schema.startswith("raw_"):
                self._large.add(relation := relation_of((CATALOG, schema, table)))
                if version := noted_version(connection, f"{quoted(schema)}.{quoted(table)}"):
                    self._kept[relation] = version

    def is_large(self, relation: str) -> bool:
        return relation in self._large

    def of(self, relation: str, column: str | None = None) -> Version:
        """Return a table's version: by `column` if it can be, and else as it is known."""
        if known := self._kept.get(relation):
            return known
        if column not in self._read[relation]:
            self._read[relation][column] = checksums(self._connection, relation, column)
        return self._read[relation][column]

    def of_inputs(self, key: str, scans: Iterable[Scan], column: str | None) -> Version:
        """Return the version of all that a node reads, by the periods of its own column."""
        base, periods = [key], defaultdict(list)
        for scan in sorted(scans, key=str):
            version = self.of(scan.table, scan.column)
            if scan.column and version.column == scan.column:
                base += [scan.table, version.base]
                for day, value in sorted(version.periods.items()):
                    periods[_start(day, scan.unit)].append((scan.table, day, value))
            else:
                base += [scan.table, version.whole]
        return Version(digest(base), column, {day: digest(v) for day, v in periods.items()})

    def after_fill(
        self, relation: str, column: str | None, old: Version | None, change: Change | None
    ) -> Version | None:
        """Return a large model's version. If it had none to compare with, any new one will do."""
        connection = self._connection
        if old and change and old.column == change.column:
            new = checksums(connection, relation, old.column, change.condition())
            others = {p: value for p, value in old.periods.items() if p not in change.periods}
            return Version(old.base, old.column, others | new.periods)
        [(rows,)] = connection.execute(f"select count(*) from {relation}").fetchall()
        if rows < LARGE_ROWS:
            return None
        return checksums(connection, relation, column, of=None if old else f"'{uuid4()}'")

    def keep(self, relation: str, version: Version | None) -> None:
        self._read.pop(relation, None)
        if version:
            self._kept[relation] = version
            self._large.add(relation)
        else:
            self._kept.pop(relation, None)
            self._large.discard(relation)


def first_date(columns: Mapping[str, str]) -> str | None:
    """Choose the column by which to tell a table's changes apart. Any choice is right."""
    return next((name for name, kind in columns.items() if is_dated(kind)), None)


def _start(day: date, unit: str) -> date:
    return {"week": day - timedelta(day.weekday()), "month": day.replace(day=1)}.get(unit, day)
