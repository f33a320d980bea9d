"""Nothing counts twice, and the folder is the truth."""

import shutil
from datetime import date

import pytest

from tests.bills.files import Folder, as_csv, aws, azure, charge, days
from usagemart.sources.bills.reading.summing import Summing

MARCH = list(range(1, 32))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = Folder(tmp_path_factory.mktemp("overlaps"))
    put = folder.put
    folder.configure(
        '[sources.bills.a]\nfiles = "newer"\noverlap = "replace"\n'
        '[sources.bills.b]\nfiles = "parts/*"\noverlap = "add"\n'
    )
    month_of_tax = charge(1, 5, "new", ChargeCategory="Tax", ChargePeriodEnd="2025-04-01T00:00Z")
    aws(folder, "new", "2025-03-10T03:00:00.757Z-b/", [days(1, 9, 1, "new")])
    aws(
        folder, "new", "2025-03-21T03:00:00.757Z-a/", [days(1, 20, 1, "new")] * 2 + [[month_of_tax]]
    )
    aws(folder, "new", "2025-03-22T03:00:00.757Z-c/", [days(1, 21, 9, "new")], listed=0)
    aws(folder, "over", "", [days(1, 31, 1, "over"), "", days(1, 5, 9, "over")], listed=2)
    aws(folder, "bare", "20250310T030000Z-b/", [days(1, 9, 1, "bare")], listed=0)
    aws(folder, "bare", "20250403T030000Z-a/", [days(3, 12, 2, "bare")], listed=0)
    aws(folder, "short", "20250310T030000Z-a/", [days(1, 9, 1, "short")])
    aws(folder, "short", "20250403T030000Z-b/", [days(1, 31, 2, "short")], listed=2)

    azure(folder, "one", "z", "2025-03-11", days(1, 10, 1, "subs"))
    azure(folder, "one", "a", "2025-04-03", days(1, 31, 1, "subs"))
    azure(folder, "two", "a", "2025-04-03", days(1, 31, 2, "subs", SubAccountId="p2"))
    azure(folder, "all", "a", "2025-04-03", days(1, 31, 3, "scopes"))
    azure(folder, "sub", "a", "2025-04-03", days(1, 31, 1, "scopes"))
    azure(folder, "count", "a", "2025-04-03", days(1, 30, 1, "count"), count=31)

    for n in (1, 2):
        put(f"oci/000{n}-00001.csv.gz", days(1, 2, 1, "oci", oci_ReferenceNumber=n))
        put(f"parts/{n}.csv", days(1, 2, n, "parts"))
        put(f"ask-{n}.csv", days(1, 31, n, "ask"))
        put(f"google/{n}/b-000000000000.csv", days(1, n * 5, 1, "google", x_ExportTime=""))
        put(f"google/{n}/b-000000000001.csv", days(1, n * 5, 2, "google", x_ExportTime=""))
    put("oci/unpacked.csv", days(1, 2, 1, "oci", oci_ReferenceNumber=1))
    put("stale/b-000000000000.csv", days(1, 9, 1, "stale", x_ExportTime=""), at="2025-03-10")
    put("stale/b-000000000001.csv", days(1, 4, 2, "stale", x_ExportTime=""), at="2025-03-05")
    put("copy.csv", days(1, 10, 1, "copy"))
    put("copy (1).csv", days(1, 10, 1, "copy"))
    put("copy-later.csv", days(5, 15, 1, "copy"))
    put("newer/b.csv", days(1, 10, 3, "newer"), at="2025-03-11")
    put("newer/a.csv", days(6, 12, 1, "newer"), at="2025-03-13")
    put("half-1.csv", days(1, 15, 1, "half"))
    put("half-2.csv", as_csv(days(16, 31, 1, "half"))[:-40])
    put("early.csv", days(1, 31, 1, "early"), at="2025-03-31T12:00")
    put("lone.csv", days(31, 31, 1, "lone"))

    azure(folder, "on", "a", "2025-04-03", days(1, 31, 1, "stalled"))
    azure(folder, "off", "a", "2025-03-11", days(1, 10, 1, "stalled", SubAccountId="p2"))
    header = as_csv(days(1, 1, 1)).splitlines()[0]
    aws(folder, "idle", "20250403T030000Z-a/", [header], listed=0)
    first = "idle/data/billing_period=2025-02/20250303T030000Z-a/e-00001.csv"
    put(first, [charge(date(2025, 2, 3), 4, "idle")])
    aws(folder, "headless", "", [days(1, 31, 1, "headless"), days(1, 31, 2, "headless")], listed=0)
    (folder.bills / "headless/data/billing_period=2025-03/e-00001.csv.gz").unlink()
    for n in (1, 3):
        put(f"gap-0000{n}.csv", days(1, 31, n, "gap"))
        put(f"statement-0004{n}.csv", days(1, 5 * n, 1, "statement"))
    for n, sub in enumerate(["/subscriptions/AB-1", "ab-1"]):
        put(f"spelt-{n}.csv", days(1, 31, 1, "spelt", SubAccountId=sub))
    for n, id in enumerate(["012345678901", "12345678901"]):
        put(f"zeros-{n}.csv", days(1, 31, 1, "zeros", BillingAccountId=id))
    for n, id in enumerate(["123456789012", "1.23457E+11"]):
        put(f"rounded-{n}.csv", days(1, 31, 1, "rounded", BillingAccountId=id))
    for n, id in enumerate(["123456789012", "123456789013"]):
        put(f"near-{n}.csv", days(1, 31, 1, "near", BillingAccountId=id))
    return folder.read()


@pytest.mark.parametrize(
    ("vendor", "total", "complete"),
    [
        ("new", 45, MARCH[:19]),
        ("over", 31, MARCH),
        ("bare", 20, MARCH),
        ("short", 9, []),
        ("subs", 93, MARCH),
        ("scopes", 93, []),
        ("count", None, []),
        ("oci", 4, [1]),
        ("parts", 6, [1]),
        ("ask", 31, []),
        ("google", 30, MARCH[:9]),
        ("stale", 9, []),
        ("copy", 15, MARCH[:14]),
        ("newer", 22, MARCH[:11]),
        ("half", 15, []),
        ("early", 31, MARCH[:30]),
        ("lone", 1, []),
        ("stalled", 41, MARCH[:9]),
        ("idle", 4, [*range(1, 29), *MARCH]),
        ("headless", None, []),
        ("gap", None, []),
        ("statement", 15, MARCH[:14]),
        ("spelt", 31, []),
        ("zeros", 31, sorted(MARCH * 2)),
        ("rounded", 31, sorted(MARCH * 2)),
        ("near", 62, sorted(MARCH * 2)),
    ],
)
def test_what_counts_and_what_is_complete(folder, vendor, total, complete):
    assert (folder.totals.get(vendor), folder.complete.get(vendor, [])) == (total, complete)


def test_what_cannot_be_settled_is_named(folder):
    assert "ask-2.csv" in folder.error("ask-1.csv")
    assert "sub/2025" in folder.error("all/2025")
    assert "e-00002.csv.gz is missing" in folder.error("short/")
    assert "30 rows, and its manifest says 31" in folder.error("count/")
    assert "earlier copy" in folder.error("stale/")
    assert "line 17" in folder.error("half-2.csv")
    assert "lacks part 1" in folder.error("headless/")
    assert "lacks part 2" in folder.error("gap-")
    assert "spelt-1.csv" in folder.error("spelt-0.csv")
    assert len(folder.errors) == 9
    assert any("lowers the total from 15.00 to 5.00" in warning for warning in folder.warnings)


def test_the_folder_is_the_truth_unless_it_is_lost(tmp_path, monkeypatch):
    folder = Folder(tmp_path)
    aws(folder, "aws", "20250310T030000Z-a/", [days(1, 9, 1)], listed=0)
    aws(folder, "aws", "20250403T030000Z-b/", [days(1, 31, 1)], listed=0)
    folder.put("x.csv", days(1, 31, 1, "x"), at="2025-04-02")
    assert folder.read().totals == {"aws": 31, "x": 31}
    folder.put("x.csv", days(1, 31, 2, "x"), at="2025-04-02")
    assert (folder.read().totals["x"], list(folder.new)) == (62, ["x.csv"])
    folder.put("x.csv", as_csv(days(1, 31, 3, "x"))[:-40])
    assert (folder.read().totals["x"], len(folder.errors)) == (62, 1)
    assert "x" not in folder.complete

    monkeypatch.delattr(Summing, "rows")
    folder.put("x.csv", days(1, 31, 2, "x")).rename(folder.bills / "y.csv")
    shutil.rmtree(folder.bills / "aws/data/billing_period=2025-03/20250403T030000Z-b")
    assert (folder.read().totals, folder.errors) == ({"aws": 9, "x": 62}, [])
    (folder.bills / "y.csv").unlink()
    assert folder.read().totals == {"aws": 9}

    shutil.rmtree(folder.bills)
    assert folder.read().totals == {"aws": 9}
    assert "forget bills" in folder.error("is missing")
    folder.bills.mkdir()
    assert folder.read().totals == {"aws": 9}
    assert "forget bills" in folder.error("is empty")
