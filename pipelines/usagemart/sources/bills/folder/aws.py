"""AWS's deliveries. Each holds all of its month so far.

    Data Exports (FOCUS and CUR 2.0)
        <export>/data/billing_period=2026-10/[<run>/]<name>-00001.csv.gz
        <export>/metadata/billing_period=2026-10/[<run>/]<name>-Manifest.json
    The legacy CUR
        <export>/20261001-20261101/[<run>/]<name>-1.csv.gz
        <export>/<name>/year=2026/month=10/<name>-00001.snappy.parquet
        <export>/20261001-20261101/[<run>/]<name>-Manifest.json

The manifest that is in no run's folder names the current delivery.
"""

import re
from collections.abc import Collection, Iterator
from dataclasses import replace
from datetime import date, datetime
from posixpath import basename, dirname, join
from typing import Annotated

from msgspec import Meta, Struct

from usagemart.sources.bills.folder import names
from usagemart.sources.bills.records import Place

YEAR, MONTH = r"(?P<year>20\d\d)", r"(?P<month>0[1-9]|1[0-2])"
RUN = r"((?P<run>[^/]+)/)?"
DATA_EXPORT = re.compile(
    rf"(?P<export>(.*?/)??)(?P<tail>((meta)?data/)?billing_period={YEAR}-{MONTH}/{RUN}[^/]+)", re.I
)
LEGACY = re.compile(
    rf"(?P<export>(.*/)?)(?P<tail>{YEAR}{MONTH}01-20\d{{6}}/{RUN}"
    r"[^/]+-(\d+\.(csv(\.gz|\.zip)?|zip|(snappy\.)?parquet)|manifest\.json))",
    re.I,
)
ATHENA = re.compile(
    rf"(?P<export>(.*?/)??)(?P<tail>([^/]+/)?year={YEAR}/month=(?P<month>0?[1-9]|1[0-2])/(?P<run>)"
    r"[^/]+-\d{5}(\.snappy)?\.parquet)",
    re.I,
)
# Azure's folders end on their last day, and AWS's on the day after.
WHOLE_MONTH = re.compile(r"(^|/)(?P<month>20\d{4})01-(?!(?P=month))20\d{4}01/")
PART = re.compile(r"(?<=-)\d+(?=(\.\w+)+$)")
# What AWS writes for Athena, Redshift and QuickSight, and to try its access to the bucket.
SIDE_FILE = re.compile(
    r"(-RedshiftCommands\.sql|-create-table\.sql|-(Redshift|QuickSight)Manifest\.json"
    r"|(^|/)(crawler-cfn\.yml|aws-programmatic-access-test-object"
    r"|(cost_and_usage_data_status|execution_status)/[^/]+))$",
    re.I,
)


class Period(Struct):
    start: Annotated[str, Meta(pattern=r"^20\d\d-?\d\d-?\d\d")]


class Manifest(Struct, rename="camel"):
    data_files: list[str] = []
    # The legacy CUR's.
    report_keys: list[str] = []
    assembly_id: str = ""
    account: str = ""
    report_name: str = ""
    billing_period: Period | None = None


def by_path(path: str) -> Place | None:
    found = _layout(path)
    if not found or (found.re is LEGACY and not WHOLE_MONTH.search(path)):
        return None
    delivery = names.without_number(path, names.PART if found.re is DATA_EXPORT else PART)
    return _place(path, delivery, found["export"], _month(found), names.time_in(found["run"]))


def by_manifest(path: str, manifest: Manifest, paths: Collection[str]) -> Iterator[Place]:
    own = _layout(path)
    for key in manifest.data_files + manifest.report_keys:
        if not own:
            yield _outside_layout(path, manifest, key, paths)
            continue
        found = _layout(key)
        part = own["export"] + found["tail"] if found else join(dirname(path), basename(key))
        made_at = names.time_in(found and found["run"]) or names.time_in(manifest.assembly_id)
        place = _place(part, dirname(part), own["export"], _month(own), made_at)
        position = place.position or ("" if own["run"] else names.LATEST)
        yield replace(place, position=position, is_listed=True)


def parts_folder(manifest: str, paths: Collection[str]) -> str | None:
    """Return the folder of the parts that a manifest would list, going by its path alone."""
    own = _delivery(manifest)
    return next((dirname(path) for path in paths if own and _delivery(path) == own), None)


def _outside_layout(path: str, manifest: Manifest, key: str, paths: Collection[str]) -> Place:
    """A month's or a run's folder was copied under another name."""
    run = join(dirname(path), basename(dirname(key)))
    is_of_month = any(dirname(other) == run for other in paths)
    part = join(run if is_of_month else dirname(path), basename(key))
    delivery = run if is_of_month else path
    if not (manifest.billing_period and manifest.account and manifest.report_name):
        return Place(path=part, delivery=delivery, is_listed=True)
    month = date.fromisoformat(manifest.billing_period.start.replace("-", "")[:6] + "01")
    export = f"{manifest.account} {manifest.report_name} "
    place = _place(part, delivery, export, month, names.time_in(manifest.assembly_id))
    position = place.position or (names.LATEST if is_of_month else "")
    return replace(place, position=position, is_listed=True)


def _layout(path: str) -> re.Match[str] | None:
    return DATA_EXPORT.fullmatch(path) or LEGACY.fullmatch(path) or ATHENA.fullmatch(path)


def _delivery(path: str) -> tuple[str, date, str] | None:
    found = _layout(path)
    return (found["export"], _month(found), found["run"] or "") if found else None


def _month(found: re.Match[str]) -> date:
    return date(int(found["year"]), int(found["month"]), 1)


def _place(path: str, delivery: str, export: str, month: date, made_at: datetime | None) -> Place:
    return Place(
        path=path,
        delivery=delivery,
        series=f"{export}{month:%Y-%m}",
        position=names.position_of(made_at),
        made_at=made_at,
        covers_from=month,
        covers_to=names.month_end(month),
    )
