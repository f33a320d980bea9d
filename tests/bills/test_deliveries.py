"""Paths and manifests tell which files belong together, which came later, and for which days."""

import json
import random
from datetime import date

import pytest

from tests.bills.files import Folder, days
from usagemart.sources.bills.folder.deliveries import place_files
from usagemart.sources.bills.records import File, as_table

MONTH = "20250301-20250401"
SCOPE = "/providers/Microsoft.Billing/billingAccounts/77"


def cur_manifest(keys, assembly="5a1c"):
    return {
        "assemblyId": assembly,
        "account": "111122223333",
        "reportName": "cur",
        "billingPeriod": {"start": "20250301T000000.000Z", "end": "20250401T000000.000Z"},
        "reportKeys": [f"prefix/cur/{key}" for key in keys],
        "additionalArtifactKeys": [],
    }


def azure_manifest(export, submitted, last=31, kind="ActualCost", scope=SCOPE):
    return {
        "blobs": [{"blobName": "x/part_0_0001.csv", "dataRowCount": 1}],
        "exportConfig": {
            "exportName": export,
            "resourceId": scope and f"{scope}/providers/Microsoft.CostManagement/exports/{export}",
            "type": kind,
        },
        "runInfo": {
            "submittedTime": f"{submitted}T05:00:00.1234567Z",
            "startDate": "2025-03-01T00:00:00",
            "endDate": f"2025-03-{last:02}T00:00:00",
        },
    }


def places(files):
    def read(path):
        return files[path] if isinstance(files[path], bytes) else json.dumps(files[path]).encode()

    return {place.path: place for place in place_files(files, read)}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = Folder(tmp_path_factory.mktemp("deliveries"))

    def deliver(vendor, keys, last_day, *manifests, assembly="5a1c"):
        for cost, key in enumerate(keys, 1):
            folder.put(f"{vendor}/{key}", days(1, last_day, cost, vendor))
        for name in manifests:
            folder.put(f"{vendor}/{name}/cur-Manifest.json", cur_manifest(keys, assembly))

    def version(run, *numbers):
        return [f"{MONTH}/{run}cur-{number}.csv.gz" for number in numbers]

    deliver("versions", version("ffff/", 1), 9, f"{MONTH}/ffff")
    deliver("versions", version("0000/", 1, 2), 20, f"{MONTH}/0000", MONTH)
    deliver("versions", version("aaaa/", 1), 21)
    for name in ("cur-RedshiftManifest.json", "cur-RedshiftCommands.sql"):
        folder.put(f"versions/{MONTH}/0000/{name}", '{"entries": []}')
    folder.put(f"versions/QuickSight/cur-{MONTH}-QuickSightManifest.json", {"fileLocations": []})
    folder.put("aws-programmatic-access-test-object", "test")

    early = "20250310T030000Z"
    deliver("overwritten", version("", 1, 2, 3), 9, f"{MONTH}/{early}", assembly=early)
    deliver("overwritten", version("", 1, 2), 20, MONTH, assembly="20250321T030000Z")

    deliver("timed", version(f"{early}/", "00001"), 9)
    deliver("timed", version("20250321T030000Z/", "00001", "00002"), 20)
    deliver("bare", version("0000/", 1, 2), 20)
    deliver("gap", version("0000/", 1, 3), 20)
    deliver("lost", version("0000/", 1, 2), 20, MONTH)
    (folder.bills / f"lost/{MONTH}/0000/cur-2.csv.gz").unlink()

    for run, last_day in [("ffff", 9), ("0000", 20)]:
        folder.put(f"renamed/{run}/cur-1.csv", days(1, last_day, 1, "renamed"))
        for name in (f"{run}/cur-Manifest.json", "cur-Manifest.json"):
            folder.put(f"renamed/{name}", cur_manifest([f"{MONTH}/{run}/cur-1.csv.zip"]))

    for time, last_day in [("202503100300", 9), ("202503210300", 20)]:
        run = f"older/20250301-20250331/{time}/f00d"
        blobs = [{"blobName": f"x/{run}/00000{n}.csv", "dataRowCount": last_day} for n in (1, 2)]
        folder.put(f"{run}/_manifest.json", {"manifestVersion": "2021-01-01", "blobs": blobs})
        for n in (1, 2):
            folder.put(f"{run}/00000{n}.csv", days(1, last_day, n, "older"))

    folder.put("deep/manifest.json", "[" * 200_000)
    return folder.read()


@pytest.mark.parametrize(
    ("vendor", "total"),
    {
        **dict.fromkeys(["versions", "overwritten", "timed", "bare", "older"], 20 * (1 + 2)),
        "renamed": 20,
        "gap": None,
    }.items(),
)
def test_the_current_delivery_counts_with_all_its_parts(folder, vendor, total):
    assert folder.totals.get(vendor) == total


def test_only_what_is_broken_fails(folder):
    assert "lacks part 2" in folder.error("gap/")
    assert "cur-2.csv.gz is missing" in folder.error("lost/")
    assert "cannot be read as a manifest" in folder.error("deep/manifest.json")
    assert len(folder.errors) == 3


@pytest.mark.slow
def test_the_version_that_was_current_last_stands_in_for_one_that_is_missing(tmp_path):
    folder = Folder(tmp_path)
    for run, last_day in [("5555", 5), ("ffff", 10), ("0000", 20), ("aaaa", None)]:
        key = f"{MONTH}/{run}/cur-1.csv.gz"
        if last_day:
            folder.put(key, days(1, last_day, 1))
        folder.put(f"{MONTH}/cur-Manifest.json", cur_manifest([key]))
        folder.read()
    assert folder.totals == {"aws": 20}
    assert ["is missing" in error for error in folder.errors] == [True]


def test_athenas_layout_is_listed_by_the_months_manifest():
    keys = [f"cur/year=2025/month=3/cur-0000{n}.snappy.parquet" for n in (1, 2, 3)]
    side = [
        "crawler-cfn.yml",
        "cost_and_usage_data_status/cost_and_usage_data_status.parquet",
        f"{MONTH}/cur-create-table.sql",
    ]
    files = {f"aws/{key}": b"" for key in keys + side}
    manifest = f"aws/{MONTH}/cur-Manifest.json"
    one, two, left = places(files | {manifest: cur_manifest(keys[:2])}).values()
    assert one.delivery == two.delivery and one.is_listed and two.is_listed
    assert (one.series, one.covers_to) == ("aws/2025-03", date(2025, 3, 31))
    assert "does not list it" in left.note
    assert len({place.delivery for place in places(files).values()}) == 1
    assert {p.delivery for p in places(files | {manifest: b"{"}).values()} == {one.delivery}


def test_azures_runs_of_one_scope_and_type_are_one_series():
    runs = {
        "daily": azure_manifest("daily", "2025-03-11"),
        "monthly": azure_manifest("monthly", "2025-04-05", scope=SCOPE.lower()[1:]),
        "rerun": azure_manifest("daily", "2025-04-09", last=5),
        "amortized": azure_manifest("daily", "2025-03-11", kind="AmortizedCost"),
        "subscription": azure_manifest("daily", "2025-03-11", scope="/subscriptions/1"),
        "unscoped": azure_manifest("a", "2025-03-11", scope=None),
        "other": azure_manifest("b", "2025-03-11", scope=None),
    }
    files = {f"{name}/manifest.json": manifest for name, manifest in runs.items()}
    found = places(files | {f"{name}/part_0_0001.csv": b"" for name in runs})
    daily, monthly, rerun, *others = (found[f"{name}/part_0_0001.csv"] for name in runs)
    assert daily.series == monthly.series == rerun.series and daily.series.endswith(" 2025-03")
    assert len({place.series for place in [daily, *others]}) == 5
    assert daily.position < monthly.position < rerun.position
    assert [place.covers_to.day for place in (daily, monthly, rerun)] == [11, 31, 5]


ODD = [None, True, -1, 10**30, 1.5, "", "x", "\ud800", "\0", "../..", "9999-12-31", [], [[]], {}]


def spoilt(value, chance):
    if isinstance(value, dict | list) and value and chance.random() < 0.85:
        copy = value.copy()
        key = chance.choice(list(value) if isinstance(value, dict) else range(len(value)))
        copy[key] = spoilt(value[key], chance)
        return copy
    return chance.choice(ODD)


def test_a_manifest_of_any_content_harms_no_other_file():
    chance = random.Random(1)
    whole = [azure_manifest("e", "2025-03-11"), cur_manifest([f"{MONTH}/a/cur-1.csv.gz"])]
    for _ in range(1000):
        name = chance.choice(["x/manifest.json", f"x/{MONTH}/cur-Manifest.json"])
        found = places({name: spoilt(chance.choice(whole), chance), "other.csv": b""})
        assert found.pop("other.csv").delivery == "other.csv"
        assert all(name in place.error for place in found.values())
        as_table("files", [File(**vars(place)) for place in found.values()])
