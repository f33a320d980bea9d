"""The record of which files a project started from, against which its owner's edits show.

It is a zip archive inside the dbt project, so that it is copied, committed and restored with it.
The first release left none, so its files ship here: `git archive` of .dlt, inputs and dbt_project.
"""

import io
import zipfile
import zlib
from collections.abc import Mapping
from importlib.metadata import version
from pathlib import Path

import msgspec

from usagemart.errors import Failure

# Contents by path from the user's folder, written with forward slashes.
Files = dict[str, bytes]
RECORD = "dbt_project/.usagemart-origin"
FIRST_RELEASE = Path(__file__).with_name("first_release.zip")
NOTES, OLDER = "origin.json", "older/"


class Held(msgspec.Struct, frozen=True):
    """A file that an upgrade left as it was: a conflict, or what must stay for another file."""

    path: str
    # Where we had it before that upgrade, and where since.
    old: str | None
    new: str | None
    is_conflict: bool


class Notes(msgspec.Struct):
    version: str = "0.1.0"
    held: list[Held] = []


class Origin(msgspec.Struct):
    files: Files
    notes: Notes = msgspec.field(default_factory=lambda: Notes(version("usagemart")))
    # What the held files started from.
    older: Files = {}

    @property
    def is_from_a_later_release(self) -> bool:
        return _numbers(self.notes.version) > _numbers(version("usagemart"))

    def encode(self) -> bytes:
        entries = self.files | {OLDER + path: content for path, content in self.older.items()}
        entries[NOTES] = msgspec.json.encode(self.notes)
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w") as archive:
            for path, content in sorted(entries.items()):
                archive.writestr(zipfile.ZipInfo(path), content, zipfile.ZIP_DEFLATED)
        return buffer.getvalue()


def read_origin(root: Path) -> Origin:
    path = root / RECORD if (root / RECORD).exists() else FIRST_RELEASE
    try:
        with zipfile.ZipFile(path) as archive:
            entries = {name: archive.read(name) for name in archive.namelist() if name[-1] != "/"}
        notes = msgspec.json.decode(entries.pop(NOTES, b"{}"), type=Notes)
    except (zipfile.BadZipFile, zlib.error, msgspec.DecodeError):
        raise Failure(
            f"{path} is damaged, and `usagemart upgrade` needs it. Restore it, or delete it to "
            "have the project compared with the first release."
        ) from None
    files = {path: content for path, content in entries.items() if not path.startswith(OLDER)}
    older = {path.removeprefix(OLDER): entries[path] for path in entries.keys() - files.keys()}
    return Origin(files, notes, older)


def in_project(files: Mapping[str, bytes]) -> Files:
    return {path: content for path, content in files.items() if path.startswith("dbt_project/")}


def _numbers(release: str) -> list[int]:
    return [int(part) for part in release.split(".")[:3] if part.isdigit()]
