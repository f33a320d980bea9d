"""Tells from paths and manifests which files are delivered together, and which came later."""

import json
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from pathlib import Path
from posixpath import basename, dirname, join
from typing import Any
from urllib.parse import unquote

from usagemart.sources.bills.records import Place

MOST_MANIFEST_MB = 20
MANIFEST = re.compile(r"(^|[/_-])manifest(-focus)?\.json$", re.IGNORECASE)
AWS = re.compile(
    r"(?P<export>(.*?/)??)((meta)?data/)?billing_period=(?P<month>20\d\d-(0[1-9]|1[0-2]))/"
    r"((?P<run>[^/]+)/)?[^/]+",
    re.IGNORECASE,
)
AZURE = re.compile(r"(?P<range>(.*/)?(?P<first>20\d{6})-20\d{6})/((?P<time>20\d{10,12})/)?.+")
PART = re.compile(r"((?<!\d)00\d{3,}|(?<![a-z])(part|shard)[_-]?\d+(_\d+)?)(?=(\.\w+)*$)", re.I)
NUMBER = re.compile(r"(?<![\d_])00\d{3,}(?=(\.\w+)*$)")
TIME = re.compile(r"(20\d\d)-?(\d\d)-?(\d\d)T?(\d\d)\D?(\d\d)(?:\D?(\d\d))?")
AZURE_COSTS = ("focuscost", "actualcost", "amortizedcost", "usage")
LATEST = "9999"


def place_files(folder: Path, paths: Sequence[str]) -> list[Place]:
    """Place each file, and each that a manifest lists but is missing. Manifests are left out."""
    manifests = [path for path in paths if MANIFEST.search(path)]
    data = {path: _by_path(path) for path in paths if not MANIFEST.search(path)}
    by_key = {_key(path): path for path in data}
    listed: dict[str, Place] = {}
    # The month's own manifest, which names the newest delivery, has the last word.
    for manifest in sorted(manifests, key=lambda path: -path.count("/")):
        for place in _listed(folder, manifest):
            if found := place.path if place.path in data else by_key.get(_key(place.path)):
                place.path = found
            elif not place.error:
                place.error = (
                    f"{place.path} is missing, though {manifest} lists it. Copy it, or remove "
                    "that manifest."
                )
            listed[place.path] = place
    folders = {dirname(p.path) for p in listed.values() if p.is_listed}
    newest: dict[str | None, str] = {}
    for place in (place for place in listed.values() if place.is_listed):
        for series in (place.series, _range(place.path)):
            newest[series] = max(newest.get(series, ""), place.position)
    unread = {place.delivery: place for place in listed.values() if MANIFEST.search(place.path)}
    others = [
        replace(unread[dirname(path)], path=path, error=None)
        if place.series and dirname(path) in unread
        else _unlisted(place, folders, newest)
        for path, place in data.items()
        if path not in listed
    ]
    # Files that are numbered, but not from the start, are statements and no parts.
    started = {place.delivery for place in others if (number_of(place.path) or 0) <= 1}
    others = [
        p if p.delivery in started or p.covers_from or p.series else replace(p, delivery=p.path)
        for p in others
    ]
    return [*listed.values(), *others]


def number_of(path: str) -> int | None:
    return int(found[0]) if (found := NUMBER.search(basename(path))) else None


def _key(path: str) -> str:
    """Copying may change a name's case and colons, and unpacking its end."""
    return re.sub(r"\.gz$|[^a-z0-9/]", "", unquote(path).lower())


def _range(path: str) -> str | None:
    return found["range"] if (found := AZURE.fullmatch(path)) else None


def _by_path(path: str) -> Place:
    place = Place(path=path, delivery=join(dirname(path), PART.sub("*", basename(path))))
    if found := AWS.fullmatch(path):
        place.covers_from = date.fromisoformat(f"{found['month']}-01")
        next_month = (place.covers_from + timedelta(days=31)).replace(day=1)
        place.covers_to = next_month - timedelta(days=1)
        place.series, place.made_at = found["export"] + found["month"], _time(found["run"])
    elif found := AZURE.fullmatch(path):
        place.series, place.made_at = found["range"], _time(found["time"])
    place.position = place.made_at.isoformat() if place.made_at else ""
    return place


def _unlisted(place: Place, folders: set[str], newest: dict[str | None, str]) -> Place:
    """A manifest is written last. With none at all, only a time in the path orders deliveries."""
    if place.series and dirname(place.path) in folders:
        note = "the manifest of its delivery does not list it"
    elif place.series and place.series in newest:
        if AWS.fullmatch(place.path) and place.position <= newest[place.series]:
            return place
        note = "its delivery has no manifest yet"
    else:
        return place if place.made_at else replace(place, series=None)
    return Place(path=place.path, delivery=place.path, note=note)


def _listed(folder: Path, manifest: str) -> list[Place]:
    try:
        with (folder / manifest).open("rb") as file:
            content = json.loads(file.read(MOST_MANIFEST_MB * 10**6))
        if "blobs" in content:
            return list(_azure(manifest, content))
        return list(_aws(manifest, content)) if "dataFiles" in content else []
    except (OSError, ValueError, LookupError, TypeError, AttributeError) as error:
        # Its parts cannot be shown to be all, so they fail with it.
        message = f"{manifest} cannot be read as a manifest ({error}). Copy it again."
        parts = re.sub("(?i)metadata(?=/billing_period=)", "data", dirname(manifest))
        place = replace(_by_path(manifest), delivery=parts or manifest, error=message)
        return [replace(place, position=place.position or LATEST)]


def _aws(manifest: str, content: dict[str, Any]) -> Iterator[Place]:
    own = AWS.fullmatch(manifest)
    for address in content["dataFiles"]:
        tail = re.search(r"(^|/)(data/billing_period=.*)", address, re.IGNORECASE)
        beside = join(dirname(manifest), basename(address))
        place = _by_path(own["export"] + tail[2] if own and tail else beside)
        is_newest = own and not own["run"]
        yield replace(
            place,
            delivery=dirname(place.path) if place.series else manifest,
            position=place.position or (LATEST if is_newest else ""),
            is_listed=True,
        )


def _azure(manifest: str, content: dict[str, Any]) -> Iterator[Place]:
    export, run = content.get("exportConfig", {}), content["runInfo"]
    kind = export.get("type", "FocusCost")
    made_at = datetime.fromisoformat(run["submittedTime"])
    made_at = made_at.astimezone(UTC).replace(tzinfo=None) if made_at.tzinfo else made_at
    days = [run.get("startDate"), run.get("endDate")]
    first, last = (date.fromisoformat(day[:10]) if day else None for day in days)
    name = [export.get("resourceId"), export.get("exportName"), kind, first or _range(manifest)]
    for blob in content["blobs"]:
        path = join(dirname(manifest), basename(blob["blobName"]))
        if kind.lower() not in AZURE_COSTS:
            yield Place(path=path, delivery=path, note=f"it is an export of {kind}")
            continue
        yield Place(
            path=path,
            delivery=dirname(manifest) or manifest,
            series=" ".join(map(str, name)).lower(),
            position=made_at.isoformat(),
            made_at=made_at,
            covers_from=first,
            covers_to=last,
            is_listed=True,
            listed_rows=_count(blob),
            delivery_rows=_count(content),
        )


def _count(entry: dict[str, Any]) -> int | None:
    return None if entry.get("dataRowCount") is None else int(entry["dataRowCount"])


def _time(name: str | None) -> datetime | None:
    with suppress(ValueError):
        if found := TIME.match(unquote(name or "")):
            return datetime.fromisoformat("{}{}{}T{}{}{}".format(*found.groups("00")))
    return None
