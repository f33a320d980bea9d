"""Keeps names and text what they are in SQL."""

import re
from pathlib import Path


def quoted(name: str) -> str:
    """Quote a name for SQL."""
    return '"' + name.replace('"', '""') + '"'


def label(schema: str, table: str) -> str:
    """Spell a table's name as one would write it in a query."""
    parts = [table] if schema == "main" else [schema, table]
    return ".".join(part if re.fullmatch(r"\w+", part) else quoted(part) for part in parts)


def literal(text: str | Path) -> str:
    """Quote text for the few SQL statements that take no parameters."""
    return "'" + str(text).replace("'", "''") + "'"
