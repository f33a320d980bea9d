"""Bills in archives and workbooks."""

import io
import zipfile
from datetime import date

import pytest
import xlsxwriter

from tests.bills.files import Folder, as_csv, charge, days


def zipped(**members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return content.getvalue()


def workbook(rows, number_format):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        sheet, style = book.add_worksheet(), book.add_format({"num_format": number_format})
        sheet.write_row(0, 0, rows[0])
        for n, row in enumerate(rows, 1):
            sheet.write_row(n, 0, row.values(), style)
    return content.getvalue()


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = Folder(tmp_path_factory.mktemp("spreadsheets"))
    put = folder.put
    put("one.csv.zip", zipped(**{"a.csv": as_csv(days(1, 3, 2, "zip")), "__MACOSX/._a.csv": "x"}))
    put("two.zip", zipped(**{name: as_csv(days(1, 3, 2, "two")) for name in ("a.csv", "b.csv")}))
    pounds = [charge(1, cost, "pounds", BillingCurrency="GBP") for cost in (1.234, -0.5)]
    put("pounds.xlsx", workbook(pounds, "[$£-809]#,##0.00"))
    put("euros.xlsx", workbook([charge(1, 5, "euros")], '#,##0.00\\ "€"'))
    put("utc.csv", [charge(1, 1, "utc", ChargePeriodStart="2025-03-01 23:00:00 UTC")])
    return folder.read()


def test_totals(folder):
    assert {k: str(v.normalize()) for k, v in folder.totals.items()} == {
        "zip": "6",
        "pounds": "0.734",
        "utc": "1",
    }
    assert folder.new["utc.csv"].first_day == date(2025, 3, 1)


def test_refusals(folder):
    assert "holds 2 files (a.csv, b.csv)" in folder.error("two.zip")
    assert "EUR" in folder.error("euros.xlsx") or "another" in folder.error("euros.xlsx")
