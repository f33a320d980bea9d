"""Holds the folder against the stored records, and reads what has changed."""

import os
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import partial
from pathlib import Path

from usagemart.extract.listing import Listing, list_bills
from usagemart.sources.bills.folder.deliveries import MOST_MANIFEST_BYTES, part_number, place_files
from usagemart.sources.bills.folder.names import EARLIER, LATEST
from usagemart.sources.bills.reading.reader import NoBill, Reader, content_of
from usagemart.sources.bills.records import BadBill, Content, File, Place

# The parts of one export are written within this time of each other.
LONGEST_EXPORT_SECONDS = 6 * 3600
KEPT = "What was loaded from it is kept"


@dataclass(frozen=True)
class Found:
    """A file in the folder or in a bucket."""

    # Changes with its bytes.
    version: str
    modified_at: datetime
    on_disk: Callable[[], AbstractContextManager[Path]]

    def stamp(self, reader: Reader, path: str) -> str:
        return f"{self.version} {reader.recipe(path)}"


def scan(folder: Path, stored: Sequence[File], reader: Reader) -> tuple[list[File], list[str]]:
    """Return the new records, and an error for each folder that is out of reach."""
    listing, before = list_bills(folder), {file.path: file for file in stored}
    reader.expect(listing.files)
    lost = _lost(folder, listing, stored)
    files = [
        _look(folder, place, listing, before.get(place.path), reader)
        for place in place_files(listing.files, lambda name: _head(folder / name))
        if not _is_under(place.path, lost)
    ]
    earlier = by_delivery(stored)
    files = [f for k, parts in by_delivery(files).items() for f in whole(parts, earlier.get(k, []))]
    files += [file for file in stored if _is_under(file.path, lost)]
    return files, [f"{folder / name} {cause}" for name, cause in lost.items()]


def by_delivery(files: Iterable[File]) -> dict[str, list[File]]:
    deliveries = defaultdict(list)
    for file in sorted(files, key=lambda file: file.path):
        deliveries[file.delivery].append(file)
    return deliveries


def _head(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(MOST_MANIFEST_BYTES)


def _is_under(path: str, folders: Iterable[str]) -> bool:
    return any(not name or f"{path}/".startswith(f"{name}/") for name in folders)


def _lost(folder: Path, listing: Listing, stored: Sequence[File]) -> dict[str, str]:
    """A lost mount leaves a folder that is missing, or empty and on another device."""
    lost = {name: f"cannot be read: {why}. {KEPT}." for name, why in listing.unreadable.items()}
    remedy = f"as after a lost mount. {KEPT}. If you meant it, run: usagemart forget bills"
    if not lost and not listing.files and any(file.file_id for file in stored):
        return {"": f"is {'empty' if folder.is_dir() else 'missing'}, {remedy}"}
    for name, device in listing.empty.items():
        if name and any(
            _is_under(f.path, [name]) and f.device not in (None, device) for f in stored
        ):
            lost[name] = f"is empty, {remedy}"
    return lost


def _look(folder: Path, place: Place, listing: Listing, old: File | None, reader: Reader) -> File:
    if place.error or place.note:
        return File(**vars(place))
    status = listing.files[place.path]
    modified_at = datetime.fromtimestamp(status.st_mtime, UTC).replace(tzinfo=None)
    found = Found(_version(status), modified_at, partial(_unchanged, folder / place.path, status))
    return replace(look(place, found, old, reader), device=str(status.st_dev))


@contextmanager
def _unchanged(path: Path, status: os.stat_result) -> Iterator[Path]:
    yield path
    if not path.exists() or _version(path.stat()) != _version(status):
        raise BadBill("it changed while it was read. The next load reads it again")


def look(place: Place, found: Found, old: File | None, reader: Reader) -> File:
    """Return a file's record. The file is read only if it has changed, or failed the last time."""
    file = File(**vars(place), stamp=found.stamp(reader, place.path), modified_at=found.modified_at)
    old = old if old and old.stamp == file.stamp else None
    try:
        if old and old.file_id:
            content = content_of(old)
        elif old and old.note:
            raise NoBill(old.note)
        else:
            is_part = place.is_listed or bool(place.covers_from)
            with found.on_disk() as path:
                _refuse_if_cut(path, place.listed_bytes)
                content = reader.read(path, place.path, found.modified_at, may_be_empty=is_part)
        if place.listed_rows not in (None, content.row_count):
            raise BadBill(_miscount(content.row_count, place.listed_rows))
    except NoBill as reason:
        return replace(file, delivery=file.path, series=None, note=str(reason))
    except BadBill as error:
        return replace(file, error=error.at(place.path), affected_months=error.affected_months)
    return replace(file, **vars(content))


def _refuse_if_cut(path: Path, listed_bytes: int | None) -> None:
    """A smaller size alone may come from other line ends."""
    size = path.stat().st_size
    if path.suffix.lower() == ".csv" and 0 < size < (listed_bytes or 0):
        with path.open("rb") as file:
            file.seek(size - 1)
            if file.read(1) not in b"\r\n":
                raise BadBill(f"it ends within a line, at {size:,} of {listed_bytes:,} bytes")


def _version(status: os.stat_result) -> str:
    """A copy may keep the size and the time of the file that it overwrites, but not its ctime."""
    return f"{status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}"


def _miscount(found: int, listed: int | None) -> str:
    return f"it has {found:,} rows, and its manifest says {listed:,}. Copy it again"


def whole(parts: list[File], earlier: list[File]) -> list[File]:
    """A delivery that is broken stays as it last was, since old and new parts do not add up."""
    if not any(part.error for part in parts):
        parts = _ranked(_all_rewritten(_checked(parts), earlier), earlier)
    errors = "\n".join(part.error for part in parts if part.error)
    if not errors or not earlier or not all(file.file_id for file in earlier):
        return parts
    affected_months = next((part.affected_months for part in parts if part.affected_months), None)
    first, *rest = (replace(file, error=None, affected_months=None) for file in earlier)
    return [replace(first, error=errors, affected_months=affected_months), *rest]


def _all_rewritten(parts: list[File], earlier: list[File]) -> list[File]:
    """A cloud that overwrites a delivery does so part by part, and may move rows among them."""
    before = {file.path: file.file_id for file in earlier}
    changed = [part for part in parts if before.get(part.path) not in (None, part.file_id)]
    if not (changed and parts[0].is_listed and all(before.values())):
        return parts
    return [
        replace(
            part,
            error=f"{part.path} is much older than {changed[0].path}, which has been overwritten. "
            "Copy all parts again, or wait until they have all come.",
        )
        if part.row_count and part not in changed and _is_much_older(part, changed[0])
        else part
        for part in parts
    ]


def _is_much_older(part: File, other: File) -> bool:
    if not (part.modified_at and other.modified_at):
        return False
    return (other.modified_at - part.modified_at).total_seconds() > LONGEST_EXPORT_SECONDS


def _ranked(parts: list[File], earlier: list[File]) -> list[File]:
    """Of versions with no time, the one that was current last stands in for a broken one."""
    was = earlier[0].position if earlier else ""
    if parts[0].position != EARLIER or not was.startswith((LATEST, EARLIER)):
        return parts
    position = f"{EARLIER} {earlier[0].read_at or ''}" if was == LATEST else was
    return [replace(part, position=position) for part in parts]


def _missing_part(parts: list[File]) -> int | None:
    """With no manifest, only their numbers show that one month's parts are all there."""
    numbers = {number for part in parts if (number := part_number(part.path)) is not None}
    months = {part.last_day.replace(day=1) for part in parts if part.last_day}
    if parts[0].is_listed or len(months) != 1 or (len(parts) < 2 and not parts[0].covers_from):
        return None
    return next((n for n in range(1, max(numbers, default=0)) if n not in numbers), None)


def _checked(parts: list[File]) -> list[File]:
    first, rows = parts[0], sum(part.row_count for part in parts)
    if first.delivery_rows not in (None, rows):
        error = BadBill(_miscount(rows, first.delivery_rows)).at(first.delivery)
        return [replace(part, **vars(Content()), error=error) for part in parts]
    if gap := _missing_part(parts):
        error = f"{first.delivery} lacks part {gap}. Copy it, or rename files that are no parts."
        return [replace(part, **vars(Content()), error=error) for part in parts]
    if "google" not in (first.format or ""):
        return parts
    # A copy with fewer shards leaves the last ones of the copy before.
    return [
        replace(
            part,
            **vars(Content()),
            error=f"{part.path} is much older than {first.path}, and may be left from an earlier "
            "copy. Remove it, or empty the folder and copy again.",
        )
        if _is_much_older(part, first)
        else part
        for part in parts
    ]
