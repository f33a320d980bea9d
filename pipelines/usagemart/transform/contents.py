"""The version of each table's rows, as a refresh goes along.

A small table's is read off its rows. A large model's is kept from run to run, and a large raw
table's comes from the loader.
"""

from collections import defaultdict
from datetime import date, timedelta
from uuid import uuid4

from duckdb import DuckDBPyConnection as Connection

from usagemart.quoting import quoted
from usagemart.transform.reads import Reads, Scan, period_column
from usagemart.warehouse.versions import Change, Version, checksums, digest, noted_version

# Below this, filling a table whole takes less time than finding out what changed.
LARGE_ROWS = 50_000


class Contents:
    def __init__(self, connection: Connection, kept: dict[str, Version]) -> None:
        self._connection, self._kept = connection, kept
        self._read: dict[str, dict[str | None, Version]] = defaultdict(dict)
        self._noted: dict[str, Version] = {}
        large = "select schema_name, table_name from duckdb_tables() where estimated_size >= ?"
        for schema, table in connection.execute(large, [LARGE_ROWS]).fetchall():
            relation = f"{quoted(schema)}.{quoted(table)}"
            if version := noted_version(connection, relation):
                self._noted[relation] = version
        [(self._zone,)] = connection.execute("select current_setting('timezone')").fetchall()

    def is_large(self, relation: str) -> bool:
        return relation in self._kept or relation in self._noted

    def of(self, relation: str, column: str | None = None) -> Version:
        """Return a table's version: by `column` if it can be, and else as it is known."""
        if known := self._kept.get(relation) or self._noted.get(relation):
            return known
        if column not in self._read[relation]:
            self._read[relation][column] = checksums(self._connection, relation, column)
        return self._read[relation][column]

    def of_inputs(self, reads: Reads) -> Version:
        """Return the version of all that a node reads, by the node's own periods."""
        if not reads.is_steady:
            return Version(uuid4().hex)
        base, periods = [self._zone], defaultdict(list)
        for relation, scan in sorted(reads.tables.items()):
            version = self.of(relation, scan.column if scan else None)
            if scan and version.column == scan.column:
                base += [relation, version.base]
                for day, value in sorted(version.periods.items()):
                    periods[_start(day, scan)].append((relation, day, value))
            else:
                base += [relation, version.whole]
        return Version(digest(base), reads.column, {p: digest(v) for p, v in periods.items()})

    def note_fill(self, relation: str, change: Change | None) -> None:
        """Renew a model's version. If it had none to compare with, any new one will do."""
        connection, old = self._connection, self._kept.pop(relation, None)
        self._read.pop(relation, None)
        if old and change and old.column == change.column:
            new = checksums(connection, relation, old.column, change.condition())
            others = {p: value for p, value in old.periods.items() if p not in change.periods}
            self._kept[relation] = Version(old.base, old.column, others | new.periods)
        elif connection.execute(f"from {relation} limit 1 offset {LARGE_ROWS - 1}").fetchall():
            column = period_column(connection, f"from {relation}")
            of = {} if old else {"of": f"'{uuid4().hex}'"}
            self._kept[relation] = checksums(connection, relation, column, **of)


def _start(day: date, scan: Scan) -> date:
    return {"week": day - timedelta(day.weekday()), "month": day.replace(day=1)}.get(scan.unit, day)
