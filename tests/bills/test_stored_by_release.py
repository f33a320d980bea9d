"""The bills that release 0.2.0 stored, with the project that it wrote."""

import pytest

from tests.bills.files import Folder, as_csv, aws, azure, charge, days
from tests.support import Project
from tests.transform.test_release import SECOND_RELEASE, command_of

TOTALS = "select vendor, sum(cost) from fct_cost group by all"
SECTION = """
[sources.bills.azure]
date = "Date"
amount = "Cost"
currency = "BillingCurrency"
project = "SubscriptionId"
product = "MeterCategory"
"""
AZURE = "Date,Cost,BillingCurrency,SubscriptionId,MeterCategory\n03/21/2025,8,USD,s1,Storage\n"
EVENTS = "Date,User,Kind,Model,Max Mode,Total Tokens,Cost\n"
EVENT = "2025-03-0{}T10:00:00.000Z,{}@example.com,On-Demand,m,No,1,{}\n"


@pytest.mark.slow
def test_they_count_as_stored_as_read_again_and_after_an_upgrade(sim, tmp_path_factory):
    released = command_of(SECOND_RELEASE, tmp_path_factory.mktemp("release"))
    project = Project(tmp_path_factory.mktemp("user"), sim, is_prebuilt=False)
    released(project, "init")
    folder = Folder(project.root)
    folder.configure(SECTION)
    aws(folder, "aws", "20250310T030000Z-a/", [days(1, 9, 1)], listed=0)
    aws(folder, "aws", "20250403T030000Z-b/", [days(1, 31, 1)] * 2)
    azure(folder, "runs", "z", "2025-03-11", days(1, 10, 1, "runs"))
    azure(folder, "runs", "a", "2025-04-03", days(1, 31, 2, "runs"))
    folder.put("older.csv", AZURE)
    folder.put("x.csv", days(1, 10, 1, "x"))
    folder.put("x-later.csv", days(5, 15, 1, "x"))
    folder.put("year.csv", [charge(1, 365, "year", ChargePeriodEnd="2026-03-01T00:00Z")])
    team = EVENT.format(1, "ann", 1) + EVENT.format(1, "bob", 2) + EVENT.format(2, "ann", 4)
    folder.put("team.csv", EVENTS + team, at="2025-04-01")
    folder.put("bob.csv", EVENTS + EVENT.format(1, "bob", 3), at="2025-04-02")
    released(project, "load")
    totals = {"aws": 62, "runs": 62, "azure": 8, "x": 15, "year": 365, "cursor": 8}
    assert dict(project.query(TOTALS)) == totals

    project.run("transform")
    assert dict(project.query(TOTALS)) == totals
    # What a file held is kept when it can no longer be read.
    folder.put("x.csv", as_csv(days(1, 10, 1, "x"))[:-40])
    assert "x.csv, line 11" in project.run("load", code=1)
    assert dict(project.query(TOTALS)) == totals

    assert "conflict" not in project.run("upgrade")
    project.run("transform")
    assert dict(project.query(TOTALS)) == totals
    counted = "select vendor, sum(counted) from fct_bill_files group by all"
    assert dict(project.query(counted)) == totals
