"""The record of which version of each mart a copy holds, so that it gets only what has changed."""

from pathlib import Path
from typing import NamedTuple

import msgspec
from duckdb import DuckDBPyConnection as Connection

from usagemart.warehouse.database import transaction
from usagemart.warehouse.marts import Mart
from usagemart.warehouse.versions import Version


class PublishedVersions(msgspec.Struct):
    versions: dict[str, Version] = {}
    # By table or file, what shows that nobody else has changed the copy: its rows, or its stamp.
    seals: dict[str, str] = {}
    # What a destination's own records said of the writes to it, after the last of ours.
    stamps: dict[str, str] = {}

    def note(self, mart: Mart, seal: str) -> None:
        self.versions.pop(mart.label, None)
        if mart.version:
            self.versions[mart.label], self.seals[mart.label] = mart.version, seal


class Delivered(NamedTuple):
    # By label, why each mart that did not arrive failed.
    failed: dict[str, Exception]
    stamps: dict[str, str]


def read_published(connection: Connection, place: str) -> PublishedVersions:
    found = connection.execute("select held from meta.copies where place = ?", [place]).fetchall()
    return (
        msgspec.msgpack.decode(found[0][0], type=PublishedVersions)
        if found
        else PublishedVersions()
    )


def save_published(connection: Connection, place: str, held: PublishedVersions) -> None:
    with transaction(connection):
        connection.execute("delete from meta.copies where place = ?", [place])
        encoded = msgspec.msgpack.encode(held)
        connection.execute("insert into meta.copies values (?, ?)", [place, encoded])


def forget_copies(connection: Connection) -> None:
    connection.execute("delete from meta.copies")


def seal_of(file: Path) -> str:
    """Return what differs once a file is written to, replaced or restored."""
    try:
        facts = file.stat()
    except FileNotFoundError:
        return "missing"
    return f"{facts.st_ino}:{facts.st_size}:{facts.st_mtime_ns}"
