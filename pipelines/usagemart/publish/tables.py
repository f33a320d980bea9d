"""Writes, keeps and drops the tables of the next published file, which is attached as `draft`."""

import shutil
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

import duckdb
from duckdb import DuckDBPyConnection as Connection

from usagemart.publish import types
from usagemart.quoting import literal, quoted
from usagemart.warehouse.database import transaction
from usagemart.warehouse.marts import Mart, Versions
from usagemart.warehouse.status import StaleTable

TABLES = "select schema_name, table_name from duckdb_tables() where database_name = ?"
SCHEMAS = "select schema_name from duckdb_schemas() where database_name = 'draft' and not internal"
STALE_SINCE = "select (table_schema, table_name), published_at from meta.stale_tables"


def write(connection: Connection, mart: Mart, held: Versions) -> None:
    if mart.is_in(held):
        return
    table, rows = f"draft.{mart.relation}", types.select(connection, mart, types.DUCKDB_1_1)
    if change := mart.changed_since(held):
        connection.execute(f"delete from {table} where {change.condition()}")
        connection.execute(f"insert into {table} {rows} where {change.condition()}")
    else:
        _create(connection, mart, rows)


def drop_all_but(connection: Connection, marts: Sequence[Mart]) -> None:
    for schema, name in _tables(connection, "draft") - {(m.schema, m.name) for m in marts}:
        connection.execute(f"drop table draft.{quoted(schema)}.{quoted(name)}")
    used = {"main", *(schema for schema, _ in _tables(connection, "draft"))}
    for (schema,) in connection.execute(SCHEMAS).fetchall():
        if schema not in used:
            connection.execute(f"drop schema draft.{quoted(schema)}")


def copy_from_last_file(
    connection: Connection, last: Path, scratch: Path, marts: Sequence[Mart]
) -> None:
    """Read a copy of the file, which a program that has it open for writing does not block."""
    if not last.exists():
        return
    aside = shutil.copyfile(last, scratch / "last.duckdb")
    # A file that is damaged has no table to keep.
    with suppress(duckdb.IOException, duckdb.SerializationException):
        connection.execute(f"attach {literal(aside)} as last_published (read_only)")
    present = _tables(connection, "last_published")
    for mart in marts:
        if (mart.schema, mart.name) in present:
            _create(connection, mart, f"from last_published.{mart.relation}")
    connection.execute("detach database if exists last_published")
    aside.unlink()


def note_stale(
    connection: Connection, marts: Sequence[Mart], last_published_at: datetime | None
) -> list[StaleTable]:
    """Say that these are old: in their comments, and in what rpt_stale_tables is made from."""
    earlier = dict(connection.execute(STALE_SINCE).fetchall())
    if not (marts or earlier):
        return []
    present, rows, found = _tables(connection, "draft"), [], []
    last = last_published_at and last_published_at.astimezone(UTC).replace(tzinfo=None)
    for mart in marts:
        name, reason = (mart.schema, mart.name), mart.stale_because or ""
        since = (earlier.get(name) or last) if name in present else None
        rows.append([*name, since, reason])
        found.append(StaleTable(mart.label, since and since.replace(tzinfo=UTC), reason))
        if name in present:
            comment = " ".join(f"STALE: {found[-1].explained} {mart.description}".split())
            connection.execute(f"comment on table draft.{mart.relation} is {literal(comment)}")
    with transaction(connection):
        connection.execute("delete from meta.stale_tables")
        for row in rows:
            connection.execute("insert into meta.stale_tables values (?, ?, ?, ?)", row)
    return found


def _tables(connection: Connection, database: str) -> set[tuple[str, str]]:
    return set(connection.execute(TABLES, [database]).fetchall())


def _create(connection: Connection, mart: Mart, rows: str) -> None:
    table = f"draft.{mart.relation}"
    connection.execute(f"create schema if not exists draft.{quoted(mart.schema)}")
    connection.execute(f"create or replace table {table} as {rows}")
    columns = {name.lower() for name in connection.sql(f"from {table}").columns}
    comments = {f"table {table}": mart.description} | {
        f"column {table}.{quoted(name)}": description
        for name, description in mart.columns.items()
        if name.lower() in columns
    }
    statements = [
        f"comment on {subject} is {literal(' '.join(text.split()))}"
        for subject, text in comments.items()
        if text
    ]
    connection.execute(";".join(statements))
