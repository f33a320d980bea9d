"""Spares dbt the staging views and the tests of vendors that have no data.

The views are left as they are only if the last good build made them, from the same project and
over the same raw columns. Tables are always rebuilt.
"""

import hashlib
from pathlib import Path

from duckdb import DuckDBPyConnection as Connection

from usagemart.sources import VENDORS
from usagemart.warehouse.database import transaction

PROJECT_FILES = ("*.yml", "macros/**/*.sql", "models/**/*.sql", "models/**/*.yml")
# DuckDB prints some lists in a view in any order, so its words are sorted.
DEFINITIONS = r"""
    select list_sort(regexp_extract_all(sql, '\w+|\S'))::varchar
    from duckdb_views() where schema_name = 'staging'
    union all
    select sql from duckdb_tables() where schema_name like 'raw%'
    order by all
"""


class IdleNodes:
    def __init__(self, project: Path) -> None:
        paths = sorted(path for pattern in PROJECT_FILES for path in project.glob(pattern))
        self._files = [(str(path), path.read_bytes()) for path in paths if path.is_file()]

    def selectors(self, connection: Connection) -> list[str]:
        """Return what this build may leave out, as dbt's `--exclude` takes it."""
        built = connection.execute("select fingerprint from meta.last_build").fetchall()
        if built != [(self._fingerprint(connection),)]:
            return []
        loaded = connection.execute("select vendor from meta.accounts").fetchall()
        return [
            selector
            for vendor in VENDORS
            if (vendor,) not in loaded
            for selector in (
                f"fqn:staging.{vendor},config.materialized:view",
                f"fqn:{vendor}_*,resource_type:test",
            )
        ]

    def note_build(self, connection: Connection) -> None:
        with transaction(connection):
            connection.execute("delete from meta.last_build")
            connection.execute(
                "insert into meta.last_build values (?)", [self._fingerprint(connection)]
            )

    def _fingerprint(self, connection: Connection) -> str:
        definitions = connection.execute(DEFINITIONS).fetchall()
        return hashlib.sha256(repr((self._files, definitions)).encode()).hexdigest()
