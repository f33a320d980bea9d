"""All that is read and not counted is listed, with its amount and the reason."""

from decimal import Decimal

import duckdb
import pytest

from tests.bills.files import Folder, as_csv, aws, charge, days
from tests.support import Project
from usagemart.simulator import Simulator

CURSOR = """Date,User,Kind,Model,Max Mode,Total Tokens,Cost
2025-03-01T10:00:00.000Z,ann@example.com,On-Demand,m,No,1,2.50
2025-03-01T11:00:00.000Z,ann@example.com,Included,m,No,1,4
"""
GITHUB = "date,product,sku,quantity,unit_type,gross_amount,net_amount,organization"
CREDITS = "2025-03-01,copilot,copilot_ai_credit,300,ai-credits,3,3,acme"


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    folder = Folder(tmp_path_factory.mktemp("listing"))
    aws(folder, "aws", "20250310T030000Z-a/", [days(1, 9, 1)], listed=0)
    aws(folder, "aws", "20250403T030000Z-b/", [days(1, 31, 1)], listed=0)
    both = [*days(1, 10, 1, "x"), *days(1, 10, 2, "x", SubAccountId="p2")]
    folder.put("x.csv", both)
    folder.put("x (1).csv", both)
    folder.put("x-p2.csv", days(6, 12, 2, "x", SubAccountId="p2"))
    folder.put("y-1.csv", days(1, 5, 1, "y"))
    folder.put("y-2.csv", [*days(1, 5, 3, "y"), charge(1, 7, "y", BillingAccountId="other")])
    folder.put("cut.csv", as_csv(days(1, 5, 1, "z"))[:-40])
    folder.put("notes.txt", "hello")
    folder.put("cursor.csv", CURSOR)
    folder.put("usage.csv", f"{GITHUB}\n{CREDITS}\n")
    folder.put("credits.csv", f"{GITHUB},model\n{CREDITS},GPT\n")
    with Simulator(days=1) as sim:
        project = Project(folder.root, sim)
        project.load(fails=True)
        yield project


def test_each_file_has_its_total_and_what_counts_of_it(project):
    run = "aws/data/billing_period=2025-03/"
    expected = [
        (f"{run}20250310T030000Z-a/e-00001.csv.gz", 9, 0, "20250403T030000Z-b"),
        (f"{run}20250403T030000Z-b/e-00001.csv.gz", 31, 31, None),
        ("credits.csv", 3, 0, "another report"),
        ("cursor.csv", Decimal("6.5"), Decimal("2.5"), "included"),
        ("cut.csv", None, 0, "line 6"),
        ("notes.txt", None, 0, "not a bill"),
        ("usage.csv", 3, 3, None),
        ("x (1).csv", 30, 0, "a copy of x.csv"),
        ("x-p2.csv", 14, 4, "x.csv has the same charges from 2025-03-06 to 2025-03-10"),
        ("x.csv", 30, 30, None),
        ("y-1.csv", 5, 5, None),
        ("y-2.csv", 15, 0, "conflicts with y-1.csv"),
        ("y-2.csv", 7, 7, None),
    ]
    rows = project.query("select path, total, counted, reason from fct_bill_files order by 1, 3")
    assert [row[:3] for row in rows] == [row[:3] for row in expected]
    for (*_, reason), (*_, words) in zip(rows, expected, strict=True):
        assert words in reason if words else reason is None
    assert project.query("select sum(cost) from fct_cost") == [(Decimal("82.5"),)]


def test_the_command_prints_them(project):
    [line] = [line for line in project.run("bills").splitlines() if line.startswith("x (1).csv")]
    assert " ".join(line.split()) == (
        "x (1).csv focus x 0012 2025-03-01 2025-03-10 USD 30.00 0.00 it is a copy of x.csv"
    )


@pytest.mark.slow
def test_dbt_finds_a_day_that_counts_twice(project):
    project.init()
    with duckdb.connect(project.working) as connection:
        connection.execute(
            "insert into raw_bills.counted select * replace ('again' as delivery) "
            "from raw_bills.counted where path = 'y-1.csv'"
        )
    tested = project.dbt(
        "test", "-s", "bills_count_once", USAGEMART_WORKING_FILE=str(project.working)
    )
    assert "Got 5 results" in tested.stdout
