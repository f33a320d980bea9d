"""Keeps names and text what they are in SQL."""

from pathlib import Path


def quoted(name: str) -> str:
    """Quote a name for SQL."""
    return '"' + name.replace('"', '""') + '"'


def literal(text: str | Path) -> str:
    """Quote text for the few SQL statements that take no parameters."""
    return "'" + str(text).replace("'", "''") + "'"
