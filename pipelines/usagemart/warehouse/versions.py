"""Which rows a table holds, told apart by day, so that two versions show the days that changed."""

import hashlib
from collections.abc import Iterable, Sequence
from datetime import date, timedelta
from uuid import uuid4

import msgspec
from duckdb import DuckDBPyConnection as Connection
from duckdb import DuckDBPyRelation as Relation
from duckdb.sqltypes import DuckDBPyType as Type

from usagemart.quoting import quoted

# By id, the types in which DuckDB's hash tells all values apart. It takes an empty list for NULL,
# 30 days for a month, and under a collation 'a' for 'A'.
HASHED_WELL = ("boolean", "integer", "bigint", "date", "timestamp", "timestamp with time zone")


class Change(msgspec.Struct, frozen=True):
    """Some periods of a table: the days, weeks or months that these dates in a column start."""

    column: str
    periods: Sequence[date]

    def condition(self, column: str | None = None) -> str:
        """The range lets DuckDB carry the filter across joins, and skip blocks."""
        if not self.periods:
            return "false"
        name, days = column or quoted(self.column), sorted(self.periods)
        listed = ", ".join(f"date '{day}'" for day in days)
        parts = [f"{name} >= date '{days[0]}'", f"cast({name} as date) in ({listed})"]
        if days[-1] < date.max:
            parts.insert(1, f"{name} < date '{days[-1] + timedelta(1)}'")
        return " and ".join(parts)


class Version(msgspec.Struct, frozen=True):
    # Stands for all that belongs to no one period. If it differs, any row may.
    base: str
    column: str | None = None
    periods: dict[date, str] = {}

    @property
    def whole(self) -> str:
        return digest([self.base, *sorted(self.periods.items())])

    def since(self, old: "Version | None") -> Change | None:
        """Return the periods that differ from an older version's, or None if all may."""
        if not (old and self.column) or (old.base, old.column) != (self.base, self.column):
            return None
        differing = self.periods.items() ^ old.periods.items()
        return Change(self.column, sorted({period for period, _ in differing}))


def digest(parts: Iterable[object]) -> str:
    return hashlib.blake2b(msgspec.json.encode(list(parts)), digest_size=12).hexdigest()


def checksum(rows: Relation) -> str:
    """Return the SQL of an aggregate that differs if any value of these columns does."""
    values = ", ".join(map(_hashed, map(quoted, rows.columns), rows.types))
    return f"count(*) || ':' || coalesce(sum(hash({values})), 0)"


def _hashed(column: str, kind: Type) -> str:
    if kind.id == "decimal":
        # The hash of 128 bits is the same for 0 and -1, and if the two halves are swapped.
        return f"{column}, {column}::double"
    return column if kind.id in HASHED_WELL else f"encode({column}::varchar)"


def checksums(
    connection: Connection,
    relation: str,
    column: str | None,
    where: str = "true",
    of: str | None = None,
) -> Version:
    """Read a version off a table's rows."""
    of = of or checksum(connection.sql(f"from {relation}"))
    day = f"{quoted(column)}::date" if column else "null::date"
    groups = f"select {day} as day, {of} as value from {relation} where {where} group by 1"
    # Rows with no day belong to no one period, and nor do those of a day such as 'infinity'.
    is_period = "day between date '0001-01-08' and date '9999-12-31'"
    rows = connection.execute(f"select {is_period}, day, value from ({groups})").fetchall()
    others = sorted(f"{day}:{value}" for is_dated, day, value in rows if not is_dated)
    return Version(" ".join(others), column, {day: v for is_dated, day, v in rows if is_dated})


def note_changed_days(connection: Connection, relation: str, days: Iterable[date]) -> None:
    """Call this before the days of a raw table are rewritten, so that no crash can hide it."""
    connection.execute(
        "merge into meta.raw_versions "
        "using (select ? as relation, unnest(?::date[]) as day, ? as version) as changed "
        "using (relation, day) when matched then update set version = changed.version "
        "when not matched then insert by name",
        [relation, sorted(set(days)), uuid4().hex],
    )


def noted_version(connection: Connection, relation: str) -> Version | None:
    """Return a raw table's version by what its loader has noted, if it notes anything.

    A day's count shows the rows that went in other ways: moved to another day, or forgotten.
    """
    noted = "select day, version from meta.raw_versions where relation = ?"
    if not (stamps := dict(connection.execute(noted, [relation]).fetchall())):
        return None
    counts = checksums(connection, relation, "day", of="count(*)::varchar")
    periods = {day: f"{rows}:{stamps.get(day)}" for day, rows in counts.periods.items()}
    return Version(counts.base, "day", periods)
