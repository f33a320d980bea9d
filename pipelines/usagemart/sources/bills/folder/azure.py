"""Azure's deliveries. A run holds the days that it was asked for, as they stood when it ran.

    <export>/20261001-20261031/[<time>/]<run id>/part_0_0001.csv
    <export>/20261001-20261031/[<time>/]<run id>/manifest.json

The older `_manifest.json` only lists the parts, so the path has to tell the rest.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, date, datetime
from posixpath import basename, dirname, join
from typing import Annotated

from msgspec import Meta, Struct, field

from usagemart.sources.bills.folder import names
from usagemart.sources.bills.records import Place

LAYOUT = re.compile(
    r"(?P<export>(.*/)?)(?P<first>20\d{6})-(?P<last>20\d{6})/((?P<time>20\d{10,12})/)?.+"
)
# An export's id is its scope, and then this.
EXPORT_NAME = re.compile(r"/providers/microsoft\.costmanagement/exports/[^/]*/?$")
COSTS = ("focuscost", "actualcost", "amortizedcost", "usage")

Count = Annotated[int, Meta(ge=0, le=10**15)]
Time = Annotated[str, Meta(pattern=r"^(20\d\d-|$)")]


class Blob(Struct, rename="camel"):
    blob_name: str
    data_row_count: Count | None = None
    byte_count: Count | None = None


class Export(Struct, rename="camel"):
    export_name: str | None = None
    resource_id: str | None = None
    type: str | None = None


class Run(Struct, rename="camel"):
    submitted_time: Time
    start_date: Time | None = None
    end_date: Time | None = None


class Manifest(Struct, rename="camel"):
    blobs: list[Blob]
    data_row_count: Count | None = None
    export_config: Export = field(default_factory=Export)
    run_info: Run | None = None


def by_path(path: str) -> Place | None:
    with suppress(ValueError):
        if found := LAYOUT.fullmatch(path):
            first, last = date.fromisoformat(found["first"]), date.fromisoformat(found["last"])
            series = f"{found['export']}{first:%Y-%m}"
            place = Place(path=path, delivery=names.without_number(path), series=series)
            made_at = names.time_in(found["time"])
            return _as_run(place, made_at, first, last) if made_at else place
    return None


def by_manifest(path: str, manifest: Manifest) -> Iterator[Place]:
    run, kind = _run(path, manifest), manifest.export_config.type
    is_alone = dirname(path) and basename(path).lower().lstrip("_") == "manifest.json"
    for blob in manifest.blobs:
        part = join(dirname(path), basename(blob.blob_name))
        if kind and kind.lower() not in COSTS:
            yield Place(path=part, delivery=part, note=f"it is an export of {kind}")
            continue
        yield replace(
            run,
            path=part,
            delivery=dirname(path) if is_alone else path,
            is_listed=True,
            listed_rows=blob.data_row_count,
            listed_bytes=blob.byte_count,
            delivery_rows=manifest.data_row_count,
        )


def _run(path: str, manifest: Manifest) -> Place:
    place = by_path(path) or Place(path=path, delivery=path)
    export, run, folder = manifest.export_config, manifest.run_info, LAYOUT.fullmatch(path)
    if not run:
        return place
    made_at = datetime.fromisoformat(run.submitted_time)
    made_at = made_at.astimezone(UTC).replace(tzinfo=None) if made_at.tzinfo else made_at
    days = (
        run.start_date or (folder and folder["first"]),
        run.end_date or (folder and folder["last"]),
    )
    first, last = (date.fromisoformat(day[:10]) if day else None for day in days)
    # All exports of one scope and type hold the same data, as a daily and a monthly one do.
    scope = EXPORT_NAME.sub("", (export.resource_id or "").lower()).strip("/")
    place.resource_group = scope if "/resourcegroups/" in scope else None
    owner = scope or f"{folder['export'] if folder else ''}{export.export_name or ''}"
    if owner and first:
        place.series = f"{owner} {(export.type or 'FocusCost').lower()} {first:%Y-%m}"
    return _as_run(place, made_at, first, last)


def _as_run(place: Place, made_at: datetime, first: date | None, last: date | None) -> Place:
    """A run for the month so far names the month's last day, though that is still to come."""
    return replace(
        place,
        position=names.position_of(made_at),
        made_at=made_at,
        covers_from=first,
        covers_to=last and min(last, made_at.date()),
    )
