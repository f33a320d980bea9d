"""Tells from paths and manifests which files are delivered together, and which came later."""

import json
import re
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from posixpath import basename, dirname

import msgspec

from usagemart.sources.bills.folder import aws, azure, names
from usagemart.sources.bills.records import Place

MOST_MANIFEST_BYTES = 20 * 10**6
MANIFEST = re.compile(r"(^|[/_-])manifest(-focus)?\.json$", re.IGNORECASE)

# Gives the first MOST_MANIFEST_BYTES of a manifest.
ReadManifest = Callable[[str], bytes]


def place_files(paths: Iterable[str], read: ReadManifest) -> list[Place]:
    """Place each file, and each that a manifest lists but is missing. Manifests are left out."""
    paths = [path for path in paths if not aws.SIDE_FILE.search(path)]
    data = {path: _by_path(path) for path in paths if not MANIFEST.search(path)}
    listed, unread = _by_manifests([path for path in paths if path not in data], data, read)
    folders = {dirname(place.path) for place in listed.values() if place.is_listed}
    newest: dict[str | None, str] = {}
    for place in (place for place in listed.values() if place.is_listed):
        series = data.get(place.path, place).series
        newest[series] = max(newest.get(series, ""), place.position)
    failed = {place.delivery: place for place in unread}
    others = [
        replace(failed[dirname(path)], path=path, error=None)
        if place.series and dirname(path) in failed
        else _unlisted(place, folders, newest)
        for path, place in data.items()
        if path not in listed
    ]
    # Files that are numbered, but not from the start, are statements and no parts.
    started = {place.delivery for place in others if (part_number(place.path) or 0) <= 1}
    others = [
        p if p.delivery in started or p.covers_from or p.series else replace(p, delivery=p.path)
        for p in others
    ]
    places = [*listed.values(), *unread, *others]
    with_latest = {place.series for place in places if place.position == names.LATEST} - {None}
    return [
        replace(p, position=names.EARLIER) if p.series in with_latest and not p.position else p
        for p in places
    ]


def part_number(path: str) -> int | None:
    """A short number, as in `report-2.csv.gz`, marks a part only in AWS's folders."""
    found = (aws.PART if aws.by_path(path) else names.NUMBER).search(basename(path))
    return int(found[0]) if found else None


def _by_path(path: str) -> Place:
    plain = Place(path=path, delivery=names.without_number(path))
    return aws.by_path(path) or azure.by_path(path) or plain


def _by_manifests(
    manifests: Sequence[str], paths: Collection[str], read: ReadManifest
) -> tuple[dict[str, Place], list[Place]]:
    """Return the files that manifests list, by path, and the manifests that cannot be read."""
    by_loose_name = {names.loosely(path): path for path in paths}
    deliveries: dict[str, list[Place]] = {}
    unread = []
    # Where parts are overwritten, earlier runs' manifests list them too. The month's comes last.
    for manifest in sorted(manifests, key=lambda path: (-path.count("/"), path)):
        try:
            places = _listed(manifest, read(manifest), paths)
        except (OSError, ValueError, RecursionError, msgspec.MsgspecError) as error:
            unread.append(_unread(manifest, error, paths))
            continue
        own: dict[str, list[Place]] = {}
        for place in places:
            if place.path not in paths:
                place.path = by_loose_name.get(names.loosely(place.path), place.path)
            if place.path not in paths:
                place.error = (
                    f"{place.path} is missing, though {manifest} lists it. Copy it, or remove "
                    "that manifest."
                )
            own.setdefault(place.delivery, []).append(place)
        deliveries |= own
    listed = {place.path: place for places in deliveries.values() for place in places}
    return listed, [place for place in unread if place.path not in listed]


def _listed(manifest: str, content: bytes, paths: Collection[str]) -> list[Place]:
    fields = msgspec.json.decode(content.decode(json.detect_encoding(content)), type=dict)
    if "blobs" in fields:
        return list(
            azure.by_manifest(manifest, msgspec.convert(fields, azure.Manifest, strict=False))
        )
    if "dataFiles" in fields or "reportKeys" in fields:
        return list(aws.by_manifest(manifest, msgspec.convert(fields, aws.Manifest), paths))
    return []


def _unread(manifest: str, error: Exception, paths: Collection[str]) -> Place:
    """Its parts cannot be shown to be all, so they fail with it."""
    cause = "it is nested too deeply" if isinstance(error, RecursionError) else error
    place = _by_path(manifest)
    return replace(
        place,
        delivery=aws.parts_folder(manifest, paths) or dirname(manifest) or manifest,
        position=place.position or names.LATEST,
        error=f"{manifest} cannot be read as a manifest ({cause}). Copy it again.",
    )


def _unlisted(place: Place, folders: set[str], newest: dict[str | None, str]) -> Place:
    """A manifest is written last. With none at all, only a time in the path orders deliveries."""
    if place.series and dirname(place.path) in folders:
        note = "the manifest of its delivery does not list it"
    elif place.series and place.series in newest:
        if aws.by_path(place.path) and place.position <= newest[place.series]:
            return place
        note = "its delivery has no manifest yet"
    else:
        return place if place.made_at else replace(place, series=None)
    return Place(path=place.path, delivery=place.path, note=note)
