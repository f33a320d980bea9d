"""A raw table: the vendor's declared fields, plus the few columns that every raw table has."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import msgspec
import pyarrow as pa

from usagemart.extract.columns import Column, to_json
from usagemart.extract.http import Row
from usagemart.extract.records import Record, read_records


@dataclass(frozen=True, kw_only=True)
class Table:
    name: str
    columns: Sequence[Column]

    @property
    def stamp(self) -> pa.Field:
        """The column that places a row in time."""
        raise NotImplementedError

    @cached_property
    def schema(self) -> pa.Schema:
        declared = [pa.field(column.name, column.kind.arrow_type) for column in self.columns]
        return pa.schema([("account", pa.string()), self.stamp, *declared, ("extra", pa.string())])

    def to_arrow(self, account: str, rows: Sequence[Row | Record], stamp: Any = None) -> pa.Table:
        """Check and type the rows. Fields that are not declared go to `extra`, as JSON."""
        arrays = [
            pa.repeat(pa.scalar(account, pa.string()), len(rows)),
            pa.repeat(pa.scalar(stamp, self.stamp.type), len(rows)),
            *self._read(rows),
        ]
        return pa.Table.from_arrays(arrays, schema=self.schema)

    def _read(self, rows: Sequence[Any]) -> list[pa.Array]:
        """Return the declared columns and `extra`."""
        if all(issubclass(sort, Record) for sort in set(map(type, rows))):
            return [*read_records(self.columns, rows), pa.nulls(len(rows), pa.string())]
        rows = [row if isinstance(row, dict) else msgspec.structs.asdict(row) for row in rows]
        if self._objects:
            rows = [self._flat(row) for row in rows]
        return [*(column.read(rows) for column in self.columns), self._extras(rows)]

    @cached_property
    def _objects(self) -> set[str]:
        """The fields that declared columns lead into."""
        paths = [column.field.split(".") for column in self.columns]
        return {".".join(path[:depth]) for path in paths for depth in range(1, len(path))}

    def _flat(self, row: Row, prefix: str = "") -> Row:
        flat: Row = {}
        for key, value in row.items():
            if prefix + key in self._objects and isinstance(value, dict):
                flat |= self._flat(value, f"{prefix}{key}.")
            else:
                flat[prefix + key] = value
        return flat

    def _extras(self, rows: Sequence[Row]) -> pa.Array:
        declared = {column.field for column in self.columns}
        if all(map(declared.issuperset, rows)):
            return pa.nulls(len(rows), pa.string())
        extras = ({key: row[key] for key in row if key not in declared} for row in rows)
        return pa.array([to_json(extra) if extra else None for extra in extras], pa.string())
