"""Keeps names and text what they are in SQL and TOML."""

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


def toml(text: str) -> str:
    """Quote text for a settings file, on one line and with nothing in it that cannot be seen."""
    escaped = text.replace("\\", "\\\\").replace('"', '\\"')
    return '"' + "".join(c if c.isprintable() else f"\\U{ord(c):08X}" for c in escaped) + '"'
