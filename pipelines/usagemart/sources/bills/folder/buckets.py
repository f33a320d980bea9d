"""Holds the buckets against the stored records, and downloads and reads what has changed."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import partial
from pathlib import Path

from usagemart.extract.bucket import Bucket
from usagemart.sources.bills.folder.deliveries import MOST_MANIFEST_BYTES, place_files
from usagemart.sources.bills.folder.downloads import Downloads, discard_others
from usagemart.sources.bills.folder.remote import Patience, Remote
from usagemart.sources.bills.folder.scan import KEPT, Found, by_delivery, look, whole
from usagemart.sources.bills.folder.stores import Object, Outage, StoreError
from usagemart.sources.bills.reading.reader import Reader
from usagemart.sources.bills.reading.sheets import MOST_GB
from usagemart.sources.bills.records import File, Place
from usagemart.sources.bills.sections import Rules


def scan_buckets(
    buckets: Sequence[Bucket],
    stored: Sequence[File],
    reader: Reader,
    rules: Rules,
    patience: Patience,
    downloads: Path,
) -> tuple[list[File], list[str]]:
    """Return the new records of all files in buckets, and an error for all that is out of reach."""
    discard_others(downloads, buckets)
    # A section may be missing only because a variable is, so that takes no rows away.
    sections = {bucket.section for bucket in buckets}
    left = [file for file in stored if not any(bucket.holds(file.path) for bucket in buckets)]
    files = [file for file in left if file.device not in sections]
    errors = [
        f"[sources.bills.{name}] no longer has a url. {KEPT}. If you meant it, run: "
        "usagemart forget bills"
        for name in sorted({str(file.device) for file in files})
    ]
    for bucket in buckets:
        own = [file for file in stored if bucket.holds(file.path)]
        # Those of the section's last url stay until the new one has been read.
        own += [file for file in left if file.device == bucket.section]
        scan = _Scan(Remote(bucket, patience), own, reader, rules, downloads)
        files += scan.files()
        errors += [f"{error}. {KEPT}." if own else f"{error}." for error in scan.errors]
    return files, errors


class _Scan:
    def __init__(
        self, remote: Remote, stored: Sequence[File], reader: Reader, rules: Rules, downloads: Path
    ) -> None:
        self._remote, self._stored, self._reader, self._rules = remote, stored, reader, rules
        self._downloads = Downloads(remote, downloads)
        self._before, self._earlier = {file.path: file for file in stored}, by_delivery(stored)
        self._objects: dict[str, Object] = {}
        # The path that the store was last asked for.
        self._asked = remote.bucket.url
        self.errors: list[str] = []

    def files(self) -> list[File]:
        """A series changes whole or not at all, and nothing is taken away while any is unread."""
        done: dict[str, list[File]] = {}
        try:
            self._objects = self._remote.files()
            self._reader.expect(self._objects)
            for name, places in _by_series(place_files(self._objects, self._manifest)).items():
                try:
                    done[name] = self._series(places)
                except Outage:
                    raise
                except StoreError as error:
                    self.errors.append(f"{self._asked} cannot be read: {error}")
        except StoreError as error:
            self.errors.append(f"{self._asked} cannot be read: {error}")
        files = [file for series in done.values() for file in series]
        for file in files:
            file.device = self._remote.bucket.section
        if not self.errors:
            self._downloads.discard_unused()
            return files
        paths = {file.path for file in files}
        kept = [
            file
            for file in self._stored
            if file.path not in paths and (file.series or file.delivery) not in done
        ]
        # What is gone from the bucket must stay for now, and could count beside what replaced it.
        is_gone = any(file.path not in self._objects for file in kept)
        return list(self._stored) if is_gone else files + kept

    def _manifest(self, path: str) -> bytes:
        if self._objects[path].size > MOST_MANIFEST_BYTES:
            raise ValueError("it is too large")
        self._asked = path
        with self._downloads.copy_of(self._objects[path]) as copy:
            return copy.read_bytes()

    def _series(self, places: Iterable[Place]) -> list[File]:
        """AWS can keep ninety versions of a month. Those that are replaced are not downloaded."""
        deliveries: dict[str, list[Place]] = defaultdict(list)
        for place in places:
            deliveries[place.delivery].append(place)
        taken: list[list[File]] = []
        for parts in sorted(deliveries.values(), key=self._precedence, reverse=True):
            if not self._is_stored(parts) and _is_replaced(parts[0], taken):
                note = "a later delivery replaces it"
                paths = [part.path for part in parts if part.path in self._objects]
                taken += [[File(path=path, delivery=path, note=note)] for path in paths]
            else:
                taken += self._delivery(parts)
        return [file for parts in taken for file in parts]

    def _delivery(self, places: Sequence[Place]) -> list[list[File]]:
        looked = by_delivery(map(self._look, places)).items()
        deliveries = [whole(parts, self._earlier.get(name, [])) for name, parts in looked]
        if not any(file.error for parts in deliveries for file in parts):
            self._downloads.discard(
                self._objects[p.path] for p in places if p.path in self._objects
            )
        return deliveries

    def _look(self, place: Place) -> File:
        if place.error or place.note:
            return File(**vars(place))
        if any(section.get("skip") for section in self._rules.near(place.path).values()):
            return File(path=place.path, delivery=place.path, note="the settings skip it")
        if self._objects[place.path].size > MOST_GB * 10**9:
            error = f"{place.path}: it is over the limit of {MOST_GB} GB. Export it in parts."
            return File(**vars(place) | {"error": error})
        self._asked = place.path
        return look(place, self._found(place.path), self._before.get(place.path), self._reader)

    def _found(self, path: str) -> Found:
        found = self._objects[path]
        return Found(found.version, found.modified_at, partial(self._downloads.copy_of, found))

    def _is_stored(self, parts: Sequence[Place]) -> bool:
        return all(
            part.path in self._objects
            and (old := self._before.get(part.path))
            and old.file_id
            and old.stamp == self._found(part.path).stamp(self._reader, part.path)
            for part in parts
        )

    def _precedence(self, parts: Sequence[Place]) -> tuple[object, ...]:
        times = [self._objects[p.path].modified_at for p in parts if p.path in self._objects]
        return parts[0].position, self._is_stored(parts), sorted(times, reverse=True)


def _by_series(places: Iterable[Place]) -> dict[str, list[Place]]:
    series = defaultdict(list)
    for place in places:
        series[place.series or place.delivery].append(place)
    return series


def _is_replaced(place: Place, taken: Iterable[Sequence[File]]) -> bool:
    """`taken` are as late or later. One earlier delivery is read beside a broken or empty one."""
    first, last = place.covers_from, place.covers_to
    covering = [
        parts
        for parts in taken
        if first and last and (other := parts[0]).covers_from and other.covers_to
        if other.covers_from <= first and last <= other.covers_to
    ]
    is_enough = len(covering) > 1 or any(
        all(part.file_id for part in parts) and any(part.row_count for part in parts)
        for parts in covering
    )
    return is_enough and any(parts[0].position > place.position for parts in covering)
