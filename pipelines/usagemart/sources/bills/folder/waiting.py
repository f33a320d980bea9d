"""Finds the files in the folder that the last load has not read as they are now."""

from collections.abc import Sequence
from datetime import UTC, date, datetime
from pathlib import Path

from usagemart.extract.listing import list_bills
from usagemart.sources.bills.folder.deliveries import MOST_MANIFEST_BYTES, place_files
from usagemart.sources.bills.records import File


def waiting_files(folder: Path, stored: Sequence[File], month: date) -> list[str]:
    """Leave out those whose path or manifest gives another month, and those that have failed."""

    def read_manifest(name: str) -> bytes:
        with (folder / name).open("rb") as file:
            return file.read(MOST_MANIFEST_BYTES)

    listing, before = list_bills(folder), {file.path: file for file in stored}
    found = listing.files
    failed = {file.delivery for file in stored if file.error}
    return [name or str(folder) for name in listing.unreadable] + [
        place.path
        for place in place_files(found, read_manifest)
        if place.path in found
        and not (place.note or place.delivery in failed)
        and (place.covers_from or month).replace(day=1) <= month <= (place.covers_to or month)
        and _has_changed(before.get(place.path), found[place.path].st_mtime)
    ]


def _has_changed(file: File | None, seconds: float) -> bool:
    modified_at = datetime.fromtimestamp(seconds, UTC).replace(tzinfo=None)
    return not file or file.modified_at not in (None, modified_at)
