"""Sends a mart's rows, sees that they have all arrived, and indexes their days."""

from typing import Any

from duckdb import DuckDBPyConnection as Connection

from usagemart.errors import Failure
from usagemart.publish.postgres.columns import as_text
from usagemart.publish.postgres.statements import copy_in, execute
from usagemart.publish.postgres.tables import Target, describe
from usagemart.quoting import quoted

LACKS_INDEX = """
    select from pg_class inner join pg_attribute on pg_class.oid = attrelid
    where attrelid = to_regclass(%s) and attname = %s
        and pg_has_role(relowner, 'usage') and has_schema_privilege(relnamespace, 'create')
        and not exists (select from pg_index where indrelid = attrelid and indkey[0] = attnum)
"""


def send(
    connection: Connection, cursor: Any, target: Target, into: str, freeze: bool = False
) -> None:
    values = ", ".join(map(as_text, target.columns.values()))
    due = target.change.condition() if target.change else "true"
    rows = connection.sql(f"select {values} from {target.mart.source} where {due}")
    copy_in(cursor, rows, f"{into} ({target.column_list})", freeze)


def check_count(connection: Connection, cursor: Any, target: Target) -> None:
    """Fail if something on the table has kept old rows or dropped new ones, without an error."""
    table = describe(cursor, target.table)
    causes = {
        "a row-level security policy": table.has_row_security,
        "a trigger": table.has_triggers,
        "a foreign key": table.has_foreign_keys or table.is_referenced,
        "a rule": table.has_rules,
    }
    if not (suspects := [cause for cause, is_there in causes.items() if is_there]):
        return
    [(wanted,)] = connection.execute(f"select count(*) from {target.mart.source}").fetchall()
    [(found,)] = execute(cursor, f"select count(*) from {target.table}")
    if found != wanted:
        raise Failure(
            f"{target.table} would show {found} rows where the mart has {wanted}, because of "
            f"{' or '.join(suspects)}. The loader must be able to read, delete and add every row."
        )


def index_days(cursor: Any, target: Target) -> None:
    """Spare a large table a scan whenever some of its days are deleted, if it is ours to index."""
    column = None if target.change else target.dated_by
    if column and execute(cursor, LACKS_INDEX, [target.table, column]):
        execute(cursor, f"create index on {target.table} ({quoted(column)})")
