"""A file replaces another only for the time and scope that it provably covers."""

from datetime import date
from itertools import pairwise
from unittest.mock import patch

import pytest

from tests.bills.files import Folder, aws, azure, charge, days

MONTH = {"ChargePeriodEnd": "2025-04-01T00:00:00Z"}
ACCOUNT = "/providers/Microsoft.Billing/billingAccounts/X"
SETTINGS = """
[sources.bills.replacing]
files = "replace"
overlap = "replace"
"""
MAPPED = """
[sources.bills.{0}]
files = "{0}/own.csv"
date = "When"
amount = "Paid"
currency = "USD"
{1}
"""
EVENTS = "Date,User,Kind,Model,Max Mode,Total Tokens,Cost"


def hours(day, first, last, cost, vendor):
    times = [f"2025-03-{day:02}T{hour:02}:00Z" for hour in range(first, last + 1)]
    return [
        charge(day, cost, vendor, ChargePeriodStart=start, ChargePeriodEnd=end)
        for start, end in pairwise(times)
    ]


def own(first, last, cost, **cells):
    return [{"When": date(2025, 3, day), "Paid": cost, **cells} for day in range(first, last + 1)]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = Folder(tmp_path_factory.mktemp("rule"))
    put = folder.put
    columns = {
        "profile": 'account_id = "Account"\nproject = "Project"',
        "renamed": 'account_id = "Account"\nproject = "Project"',
        "by_name": 'project = "Project"',
        "other_project": 'project = "Project"',
        "month_cell": "",
        "firsts": "",
        "uncategorized": "",
    }
    folder.configure(SETTINGS + "".join(MAPPED.format(*entry) for entry in columns.items()))

    def pair(vendor, older, newer, folder=""):
        put(f"{folder}{vendor}/a.csv", older, at="2025-04-02")
        put(f"{folder}{vendor}/b.csv", newer, at="2025-04-03")

    profile = {"BillingAccountId": f"{ACCOUNT}/billingProfiles/P", "SubAccountName": "Shop"}
    for vendor, cells in {
        "profile": {"Account": "X", "Project": "p1"},
        "renamed": {"Account": "77", "Project": "p1"},
        "by_name": {"Project": "Shop"},
        "other_project": {"Project": "p2"},
    }.items():
        put(f"{vendor}/focus.csv", days(1, 30, 10, vendor, **profile))
        put(f"{vendor}/own.csv", own(1, 30, 10, **cells))

    pair("week", days(25, 31, 10, "week"), [charge(1, 300, "week", **MONTH)])
    pair("grains", [charge(1, 310, "grains", **MONTH)], days(1, 31, 10, "grains"))
    fee = charge(1, 50, "fee", ChargeCategory="Purchase", **MONTH)
    pair("fee", [fee, *days(1, 15, 10, "fee")], days(16, 31, 10, "fee"))
    licence = charge(1, 1200, "year", ServiceName="Licence", ChargePeriodEnd="2026-03-01T00:00Z")
    pair("year", [licence], days(2, 31, 10, "year"))
    put("month_cell/own.csv", [{"When": "2025-03", "Paid": 300}])
    put("month_cell/week.csv", days(25, 31, 10, "month_cell"))
    put("firsts/own.csv", [{"When": f"2025-0{n}-01", "Paid": 300} for n in (2, 3)])
    put("firsts/week.csv", days(25, 31, 10, "firsts"))
    both = [*days(1, 31, 10, "nested"), *days(1, 31, 1, "nested", SubAccountId="p2")]
    pair("nested", both, days(1, 31, 10, "nested"))

    into = {"folder": "replace/"}
    pair("unsplit", [charge(1, 300, "unsplit", **MONTH)], days(25, 31, 10, "unsplit"), **into)
    pair("by_day", [charge(1, 300, "by_day", **MONTH)], days(1, 31, 11, "by_day"), **into)
    pair("by_month", days(1, 31, 11, "by_month"), [charge(1, 300, "by_month", **MONTH)], **into)
    both = [*days(1, 10, 10, "filtered"), *days(1, 10, 1, "filtered", SubAccountId="p2")]
    pair("filtered", both, days(1, 10, 20, "filtered"), **into)
    pair("hours", hours(5, 0, 20, 1, "hours"), hours(5, 12, 20, 2, "hours"), **into)

    def google(last, cost, vendor):
        return days(1, last, cost, vendor, x_ExportTime="")

    cut = charge(10, 4, "copied_late", x_ExportTime="")
    pair("copied_late", google(31, 10, "copied_late"), [*google(9, 10, "copied_late"), cut])
    pair("corrected", google(31, 10, "corrected"), google(5, 8, "corrected"))
    for cost in (1, 2):
        put(f"together/{cost}.csv", google(31, cost, "together"), at="2025-04-02")

    both = [*google(9, 10, "by_service"), *days(1, 9, 1, "by_service", ServiceName="Storage")]
    pair("by_service", both, days(1, 9, 1, "by_service", ServiceName="Storage", x_ExportTime=""))
    storage = days(1, 9, 20, "other_service", ServiceName="Storage", x_ExportTime="")
    pair("other_service", google(9, 10, "other_service"), storage)
    late = [charge(day, 1, "late_rows", x_ExportTime="") for day in (3, 9)]
    pair("late_rows", google(9, 10, "late_rows"), late)
    put("uncategorized/own.csv", [{"When": "2025-03", "Paid": 50}])
    put("uncategorized/fee.csv", [charge(15, 50, "uncategorized", ChargeCategory="Purchase")])

    for group in ("one", "two"):
        scope = f"/subscriptions/p1/resourceGroups/{group}"
        azure(folder, f"groups/{group}", "a", "2025-04-02", days(1, 9, 1, "groups"), scope=scope)
    azure(folder, "emptied", "a", "2025-04-02", days(1, 9, 1, "emptied"))
    azure(folder, "emptied", "b", "2025-04-05", [])
    azure(folder, "rerun", "a", "2025-04-02", days(1, 30, 10, "rerun"))
    azure(folder, "rerun", "b", "2025-04-05", days(1, 4, 12, "rerun"), span=(1, 5))
    azure(folder, "daily", "a", "2025-03-09", days(1, 8, 10, "twice"), scope="/subscriptions/1")
    azure(folder, "monthly", "a", "2025-04-05", days(1, 10, 10, "twice"), scope="/subscriptions/1")
    return folder.read()


@pytest.mark.parametrize(
    ("vendor", "total", "fails"),
    [
        ("profile", 300, False),
        ("renamed", 300, False),
        ("by_name", 300, False),
        ("other_project", 600, False),
        ("week", 300, True),
        ("grains", 310, False),
        ("fee", 360, False),
        ("year", 1500, False),
        ("month_cell", 300, True),
        ("firsts", 600, True),
        ("nested", 341, False),
        ("unsplit", 300, True),
        ("by_day", 341, False),
        ("by_month", 300, False),
        ("filtered", 210, False),
        ("hours", 20, True),
        ("copied_late", 310, True),
        ("corrected", 300, False),
        ("together", 62, True),
        ("by_service", 99, True),
        ("other_service", 90, True),
        ("late_rows", 90, True),
        ("uncategorized", 50, False),
        ("groups", 18, False),
        ("rerun", 298, False),
        ("twice", 100, False),
    ],
)
def test_what_counts(folder, vendor, total, fails):
    errors = [error for error in folder.errors if f"charges of {vendor}" in error]
    assert (folder.totals[vendor], len(errors)) == (total, fails)
    assert all(error.count(f"{vendor}/") >= 2 for error in errors)


def test_of_equal_files_the_more_detailed_counts(folder):
    assert (
        folder.reasons["grains/a.csv"]
        == "grains/b.csv has the same charges from 2025-03-01 to 2025-03-31"
    )
    assert "profile/focus.csv has the same" in folder.reasons["profile/own.csv"]


def test_a_run_with_no_rows_erases_nothing(folder):
    assert folder.totals["emptied"] == 9
    assert "emptied/20250301-20250331/a" in folder.error("emptied/20250301-20250331/b has no rows")


def test_a_delivery_that_is_half_overwritten_or_cut_is_held_back(tmp_path):
    folder = Folder(tmp_path)
    aws(folder, "aws", "", [days(1, 10, 1), days(11, 20, 1)])
    part = "aws/data/billing_period=2025-03/e-0000{}.csv.gz".format
    folder.put(part(2), days(11, 20, 1), at="2025-03-21")
    text = "ChargePeriodStart,ProviderName,BillingCurrency,BilledCost\n2025-03-01,cut,USD,1234\n"
    folder.put("cut/part_0.csv", text[:-3])
    folder.put("cut/manifest.json", {"blobs": [{"blobName": "part_0.csv", "byteCount": len(text)}]})
    assert folder.read().totals == {"aws": 20}
    assert "ends within a line" in folder.error("cut/")
    folder.put(part(1), days(1, 15, 1))
    assert folder.read().totals == {"aws": 20}
    assert "overwritten" in folder.error("aws/")
    folder.put(part(2), days(16, 21, 1))
    assert folder.read().totals == {"aws": 21}


def events(*rows):
    lines = [
        f"2025-03-0{day}T{hour}:00:00.000Z,{who},On-Demand,m,No,1,{cost}"
        for day, hour, who, cost in rows
    ]
    return "\n".join([EVENTS, *lines])


TEAM = [
    (d, hour, f"{who}@example.com", cost)
    for d in (1, 2, 3)
    for hour, who, cost in [(10, "ann", 20), (10, "bob", 5), (11, "cy", 50)]
]
ANN = [(day, 10, "You", 20) for day in (1, 2, 3)]
DOWNLOADS = {
    "member_newer": (TEAM, ANN, 225, False),
    "member_older": (ANN, TEAM, 225, False),
    "member_goes_on": (TEAM, [*ANN, (4, 10, "You", 5)], 230, False),
    "member_restated": (TEAM, [*ANN[:2], (3, 10, "You", 25)], 225, True),
    "stranger": (TEAM, [(2, 15, "You", 7), (5, 15, "You", 7)], 225, True),
    "same_person": (ANN, [(3, 10, "You", 25), (4, 10, "You", 5)], 70, False),
    "one_person_restated": (TEAM, [(2, 10, "ann@example.com", 1)], 206, False),
}


def test_a_download_that_names_nobody_replaces_nobodys_events(tmp_path):
    folder = Folder(tmp_path)
    section = '[sources.bills.{0}]\nfiles = "{0}"\naccount = "{0}"\n'
    folder.configure("".join(map(section.format, DOWNLOADS)))
    for case, (older, newer, *_) in DOWNLOADS.items():
        folder.put(f"{case}/a.csv", events(*older), at="2025-04-01")
        folder.put(f"{case}/b.csv", events(*newer), at="2025-04-02")
    folder.read()
    assert {
        case: (folder.cursor[case], any(f"{case}/" in error for error in folder.errors))
        for case in DOWNLOADS
    } == {case: expected[2:] for case, expected in DOWNLOADS.items()}


@pytest.mark.parametrize(
    ("api_from", "category", "total", "fails"),
    [(1, "Usage", None, False), (20, "Usage", None, True), (20, "Purchase", 300, False)],
)
def test_a_row_for_a_month_gives_way_to_an_api_whole(tmp_path, api_from, category, total, fails):
    folder, loaded = Folder(tmp_path), {date(2025, 3, day) for day in range(api_from, 32)}
    folder.put("a.csv", [charge(1, 300, "openai", ChargeCategory=category, **MONTH)])
    with patch("usagemart.load.counting._api_days", return_value={"0012": loaded}):
        folder.read()
    assert (folder.totals.get("openai"), len(folder.errors)) == (total, fails)


def test_two_organizations_cannot_both_be_the_apis(tmp_path):
    folder = Folder(tmp_path)
    for name in ("org-a", "org-b"):
        row = {"start_time_iso": "2025-03-01", "amount_value": 5, "amount_currency": "usd"}
        folder.put(f"{name}.csv", [row | {"organization_id": name}])
    assert (folder.read().totals, folder.errors) == ({"openai": 10}, [])
    with patch("usagemart.load.counting._api_days", return_value={"default": {date(2025, 3, 1)}}):
        assert "org-b.csv are of several organizations" in folder.read().error("org-a.csv")
