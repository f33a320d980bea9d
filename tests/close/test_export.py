import csv

import duckdb
import openpyxl
import pytest

from tests.close.company import CURRENT, FIRST, PARTIAL, SECOND, months_ago

TEAMS = ["007", "1-2", "<r>&</r>", "=1+1", "https://example.com", 'Zoë, "R&D"', "{=A1}"]


@pytest.fixture
def export(company, command):
    def export(month, name, code=0):
        return command("export", "chargeback", "--month", month, "--output", name, code=code)

    with duckdb.connect(company.published) as connection:
        connection.executemany(
            "insert into rpt_chargeback by name select ?::date as month_start, ? as team, "
            "'figma' as vendor, -1234.5 as amount, false as is_closed, ?::date as restates_month, "
            "'USD' as reporting_currency, true as is_complete",
            [(SECOND, team, FIRST) for team in TEAMS],
        )
    return export


def test_the_csv_has_a_line_for_each_charge_and_no_total(company, export):
    assert "open, 700.00 USD" in export(FIRST, "new/first.csv")
    assert (company.root / "new" / "first.csv").read_text().splitlines() == [
        "month,team,vendor,amount,currency,status,line_type,restates_month",
        f"{FIRST:%Y-%m},Data,firebender,100.00,USD,open,charge,",
        f"{FIRST:%Y-%m},Web,figma,450.00,USD,open,charge,",
        f"{FIRST:%Y-%m},(no team),figma,150.00,USD,open,charge,",
    ]
    assert [path.name for path in (company.root / "new").iterdir()] == ["first.csv"]

    export(SECOND, "second.CSV")
    text = (company.root / "second.CSV").read_text("utf-8")
    assert text.startswith("\ufeffmonth,")
    rows = [row for row in csv.DictReader(text.splitlines()) if row["line_type"] == "restatement"]
    assert {row["team"] for row in rows} == {*TEAMS, "'=1+1"} - {"=1+1"}
    assert {(row["amount"], row["restates_month"]) for row in rows} == {
        ("-1234.50", f"{FIRST:%Y-%m}")
    }

    assert "not fully known" in export(CURRENT, "now.csv")
    assert ",incomplete," in (company.root / "now.csv").read_text()


def test_the_workbook_keeps_text_as_text_and_adds_up_by_team(company, export):
    export(SECOND, "out.xlsx")
    book = openpyxl.load_workbook(company.root / "out.xlsx")
    lines, teams = book["Chargeback"], book["By team"]
    assert {cell.value for cell in lines["B"][1:]} == {*TEAMS, "Data", "Web", "(no team)"}
    assert {(cell.data_type, cell.number_format) for cell in lines["D"][1:]} == {("n", "#,##0.00")}
    assert sum(cell.value for cell in lines["D"][1:]) == 700 - 7 * 1234.5
    assert lines.column_dimensions["B"].width > len("https://example.com")
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert not [cell for cell in cells if cell.data_type == "f" or cell.hyperlink]

    rows = list(teams.values)
    assert rows[0][0] == f"Chargeback for {SECOND:%B %Y}"
    assert rows[1][0].startswith("Open")
    assert ("007", 0, -1234.5, -1234.5) in rows
    assert rows[-2:] == [("(no team)", 150, 0, 150), ("Total", 700, -8641.5, -7941.5)]


def test_a_refused_export_leaves_the_old_file(company, export):
    old = company.write("out.csv", "kept")
    assert ".csv or .xlsx" in export(FIRST, "out.pdf", code=2)
    assert "cannot be written" in export(FIRST, "out.csv/inside.csv", code=2)
    assert "has no chargeback" in export(months_ago(9), "out.csv", code=2)
    with duckdb.connect(company.published) as connection:
        connection.execute("drop table rpt_chargeback")
    assert "usagemart upgrade" in export(PARTIAL, "out.csv", code=1)
    assert old.read_text() == "kept"
