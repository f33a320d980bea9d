"""The columns of a query or of a part of one, each with the rows that one of its days needs."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from usagemart.transform.sql.syntax import fold


class Scan(NamedTuple):
    """The rows of a table whose `column`, cut to a `unit`, is the day. With no column, all rows."""

    table: str
    column: str | None = None
    unit: str = "day"


Scans = frozenset[Scan]


@dataclass(frozen=True, eq=False)
class Column:
    # None stands for any number of columns, whose names are not known.
    name: str | None
    scans: Scans
    # In a `from`: the alias of its table, and whether `using` has left it no other name.
    table: str | None = None
    needs_table: bool = False

    def needing(self, scans: Scans) -> "Column":
        return replace(self, scans=self.scans | scans)

    def merged(self, using: Sequence[str]) -> "Column":
        return replace(self, needs_table=True) if self.name in using else self


UNKNOWN = Column(None, frozenset())


class Rows(NamedTuple):
    columns: list[Column]
    # What all of its rows need.
    whole: Scans

    def scans_by(self, name: str) -> Scans:
        column = find(self.called("").columns, fold(name))
        return column.scans if column else self.whole

    def needing(self, scans: Scans) -> "Rows":
        return Rows([column.needing(scans) for column in self.columns], self.whole | scans)

    def called(self, table: str) -> "Rows":
        """Make it a table of a `from`. No name holds after an unknown one, or a repeated one."""
        columns: dict[str | None, Column] = {}
        for column in self.columns:
            name = None if column.name in columns else column.name
            columns[name] = Column(name, column.scans, fold(table))
            if name is None:
                break
        return Rows(list(columns.values()), self.whole)

    def renamed(self, names: Sequence[str]) -> "Rows":
        """Name the first columns, as `t (a, b)` does."""
        known = _before_unknown(self.columns)
        first = [Column(fold(n), column.scans) for n, column in zip(names, known, strict=False)]
        rest = self.columns[len(first) :] if len(names) <= len(known) else [UNKNOWN]
        return Rows([*first, *rest], self.whole)

    def without_periods(self, other: "Rows") -> list[Column]:
        return [replace(column, scans=self.whole | other.whole) for column in self.columns]

    def full_join(self, right: "Rows", using: Sequence[str]) -> "Rows":
        """Either side may be filled with NULL, so only a column of `using` has a day."""
        columns = []
        for column in self.without_periods(right):
            if column.name in using and not column.needs_table:
                sides = [(find(side.columns, column.name), side.whole) for side in (self, right)]
                scans = _all(found.scans if found else whole for found, whole in sides)
                columns.append(Column(column.name, scans))
            columns.append(column.merged(using))
        columns += [column.merged(using) for column in right.without_periods(self)]
        return Rows(columns, self.whole | right.whole)

    @staticmethod
    def union(parts: Sequence["Rows"]) -> "Rows":
        places = list(zip(*(_before_unknown(part.columns) for part in parts), strict=False))
        columns = [Column(same[0].name, _all(column.scans for column in same)) for same in places]
        is_whole = len(columns) == len(parts[0].columns)
        return Rows(columns if is_whole else [*columns, UNKNOWN], _all(p.whole for p in parts))

    @staticmethod
    def union_by_name(parts: Sequence["Rows"]) -> "Rows":
        names = dict.fromkeys(column.name for part in parts for column in part.called("").columns)
        columns = [Column(n, _all(part.scans_by(n or "") for part in parts)) for n in names]
        # Columns with no alias go by their SQL, so how many there are of them is not known.
        return Rows([c if c.name else UNKNOWN for c in columns], _all(p.whole for p in parts))


def table(relation: str, columns: Iterable[tuple[str, str]]) -> Rows:
    """Return the rows of a stored table, from the names and types of its columns."""
    return Rows(
        [
            Column(fold(name), frozenset([Scan(relation, name if is_dated(kind) else None)]))
            for name, kind in columns
        ],
        frozenset([Scan(relation)]),
    )


def is_dated(kind: str) -> bool:
    return kind in ("DATE", "TIMESTAMP")


def find(columns: Iterable[Column], *name: str | None) -> Column | None:
    """Return the one column that `column` or `table.column` means."""
    found = [
        column
        for column in columns
        if name == (column.table, column.name)
        or (name == (column.name,) and not column.needs_table)
    ]
    return found[0] if len(found) == 1 else None


def cut(scans: Scans, unit: str) -> Scans:
    """Return what a week or a month needs, from what each of its days does."""
    if unit == "day":
        return scans
    return frozenset(
        scan._replace(unit=unit) if scan.column and scan.unit in ("day", unit) else Scan(scan.table)
        for scan in scans
    )


def _before_unknown(columns: list[Column]) -> list[Column]:
    names = [column.name for column in columns]
    return columns[: names.index(None)] if None in names else columns


def _all(scans: Iterable[Scans]) -> Scans:
    return frozenset().union(*scans)
