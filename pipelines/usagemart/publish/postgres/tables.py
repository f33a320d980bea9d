"""What a table is to hold, and what an administrator has made of it."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from usagemart.publish.postgres.statements import execute
from usagemart.publish.types import Column
from usagemart.quoting import quoted
from usagemart.warehouse.marts import Mart
from usagemart.warehouse.versions import Change

# Starts a query with the table and its partitions, at any depth.
WITH_PARTS = """
    with recursive parts (id) as (
        select to_regclass(%(table)s)::oid
        union all
        select inhrelid from pg_inherits inner join parts on inhparent = id
    )
"""
DESCRIPTION = f"""{WITH_PARTS}
    select
        pg_has_role(relowner, 'usage'),
        relkind = 'p',
        exists (select from pg_constraint inner join parts on confrelid = id),
        row_security_active(oid),
        exists (select from pg_trigger inner join parts on tgrelid = id where not tgisinternal),
        exists (select from pg_constraint inner join parts on conrelid = id where contype = 'f'),
        relhasrules
    from pg_class
    where oid = to_regclass(%(table)s)
"""
LINKS = """
    with ours as (select name, to_regclass(name) as id from unnest(%s::text[]) as name)
    select child.name, parent.name
    from pg_constraint
    inner join ours as child on child.id = conrelid
    inner join ours as parent on parent.id = confrelid
"""


class Target(NamedTuple):
    """A mart, and the table that it goes to."""

    # Quoted, with its schema.
    table: str
    mart: Mart
    # By their names in PostgreSQL.
    columns: Mapping[str, Column]
    # The periods to send, or None for all rows.
    change: Change | None

    def whole(self) -> "Target":
        return self._replace(change=None)

    @property
    def column_list(self) -> str:
        return ", ".join(map(quoted, self.columns))

    @property
    def dated_by(self) -> str | None:
        period = self.mart.version.column if self.mart.version else None
        return next((name for name, column in self.columns.items() if column.name == period), None)

    @property
    def outdated(self) -> str:
        """The condition for the table's rows that are to be replaced."""
        return self.change.condition(quoted(str(self.dated_by))) if self.change else "true"


class Table(NamedTuple):
    is_ours: bool
    is_partitioned: bool
    # By a foreign key.
    is_referenced: bool
    # That applies to our user.
    has_row_security: bool
    has_triggers: bool
    has_foreign_keys: bool
    has_rules: bool


def describe(cursor: Any, table: str) -> Table:
    [facts] = execute(cursor, DESCRIPTION, {"table": table})
    return Table(*facts)


def linked_groups(cursor: Any, tables: Mapping[str, str]) -> list[list[str]]:
    """Group the keys of the tables that foreign keys link. Each other table's is alone."""
    group_of = {table: table for table in tables.values()}
    for child, parent in execute(cursor, LINKS, [list(group_of)]):
        old, new = group_of[child], group_of[parent]
        group_of = {table: new if group == old else group for table, group in group_of.items()}
    groups: dict[str, list[str]] = {}
    for name, table in tables.items():
        groups.setdefault(group_of[table], []).append(name)
    return list(groups.values())
