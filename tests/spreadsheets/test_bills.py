"""Bills as people and portals save them, each read alone."""

import io
import json
import zipfile
from datetime import date, datetime
from decimal import Decimal

import pyarrow as pa
import pyarrow.parquet
import pytest
import xlsxwriter

from tests.bills.files import as_csv, charge, days
from usagemart.sources.bills.records import BadBill

GITHUB = "{},sku,unit_type,quantity,gross_amount,net_amount\n{},linux,minutes,1,2,2\n"
EXCEL_XML = """<?xml version="1.0"?>
<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet"
 xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet"><Worksheet ss:Name="a"><Table>
<Row><Cell><Data ss:Type="String">Date</Data></Cell>
 <Cell ss:Index="3"><Data ss:Type="String">Cost</Data></Cell></Row>
<Row><Cell ss:MergeAcross="1"><Data ss:Type="DateTime">2026-11-03T00:00:00.000</Data></Cell>
 <Cell><Data ss:Type="Number">1.234</Data></Cell></Row>
</Table></Worksheet></Workbook>"""
HTML = """<html><body><table><tr><td colspan=3>Use<tr><th>Date<th>Item<th>Cost
<tr><td rowspan=2>2026-11-03</td><td>R&amp;D</td><td>1,000.00</td></tr>
<tr><td>b</td><td>&nbsp;0.234</td></tr></table>"""


def zipped(members):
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


def table(*rows):
    return "\n".join(["Date,Item,Cost", *rows])


def costs(*cells):
    return table(*(f'2026-11-03,a,"{cell}"' for cell in cells))


def test_an_archive_is_read_as_its_one_table(bill):
    rows = as_csv(days(1, 3, 2))
    assert bill(zipped({"a.csv": rows, "__MACOSX/._a.csv": "x", "a.pdf": "x"})).total == 6
    with pytest.raises(BadBill, match=r"holds 2 files \(a.csv, b.csv\)"):
        bill(zipped({"a.csv": rows, "b.csv": rows}))


def test_a_cell_shows_the_currency_of_its_format(bill):
    pounds = [charge(1, cost, BillingCurrency="GBP") for cost in (1.234, -0.5)]
    assert bill(workbook(pounds, "[$£-809]#,##0.00")).total == Decimal("0.734")
    for number_format in ('#,##0.00\\ "€"', '#,##0.00 "zł"', "[$$-1009]#,##0.00"):
        with pytest.raises(BadBill, match="shows another"):
            bill(workbook([charge(1, 5)], number_format))


@pytest.mark.parametrize(("content", "total"), [(EXCEL_XML, "1.234"), (HTML, "1000.234")])
def test_a_page_that_is_named_as_a_workbook(bill, content, total):
    assert bill(content, name="a.xls").days == {date(2026, 11, 3): Decimal(total)}


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("クラウドの利用料金とサポート", "cp932"),
        ("Облачные вычисления", "cp1251"),
        ("é", "utf-32"),
        ("云服务器", "gbk"),
        ("클라우드 서비스", "cp949"),
        ("база данных", "cp1251"),
    ],
)
def test_names_keep_their_letters(bill, name, encoding):
    read = bill(table(f"2026-11-03,{name},1").encode(encoding), product="Item")
    assert read.rows[0]["service_name"] == name


def test_amounts_are_spelt_as_in_the_inputs(bill):
    cells = [
        "100.00 CR",
        "$1,000",
        "(0.5)",
        "1,00,000.25",
        "$5 USD",
        "'7",
        "\uff11\uff12",
        "3 DR",
        "$ -",
    ]
    assert bill(costs(*cells)).total == Decimal("100926.75")


def test_the_whole_file_shows_its_decimal_mark(bill):
    assert bill(costs(*["1.500"] * 1100, "0,5")).total == Decimal("1650000.5")
    assert bill(costs("1,500", *["1"] * 1100, "0.5")).total == Decimal("2600.5")


def test_the_quantities_show_the_decimal_mark_of_the_amounts(bill):
    assert bill(table('2026-11-03,"2,5",1.500'), quantity="Item").total == 1500
    assert bill(table('2026-11-03,"2,5",1.500'), product="Item").total == Decimal("1.5")


@pytest.mark.parametrize(
    ("content", "section", "cause"),
    [
        (costs("1,500"), {}, "is ambiguous"),
        (costs("1.500", "1.5", "1,5"), {}, "is ambiguous"),
        (costs("1_000"), {}, "is not a number"),
        (costs("1.25"), {"decimal_mark": ","}, "contradicts the setting decimal_mark"),
        (costs("1,25"), {"decimal_mark": "."}, "contradicts the setting decimal_mark"),
        (table("03/25/2026,a,1"), {"date_order": "dmy"}, "contradicts the setting date_order"),
        (table("03/04/2026,04/30/2026,1"), {"date_order": "dmy"}, "beside dates that contradict"),
        (table("03/04/2026,a,1", "13/04/2026,a,1", "04/13/2026,a,1"), {}, "is ambiguous"),
        (table("Nov-25,a,1", "Nov-26,a,1"), {}, "is not a date"),
        ("[" * 200_000, {}, "nested too deeply"),
    ],
    ids=range(10),
)
def test_what_is_not_proved_is_refused(bill, content, section, cause):
    with pytest.raises(BadBill, match=cause):
        bill(content, **section)


@pytest.mark.parametrize(
    ("cell", "first_at", "end_at"),
    [
        ("Nov-26", "2026-11-01", "2026-12-01"),
        ("11/2026", "2026-11-01", "2026-12-01"),
        ("202611", "2026-11-01", "2026-12-01"),
        ("2026年11月", "2026-11-01", "2026-12-01"),
        ("46329", "2026-11-03", None),
        ("03.11.2026", "2026-11-03", None),
        ("Nov 3, 2026, 11:30 PM -05:00", "2026-11-04", None),
        ("2026-11-03 23:00:00 UTC", "2026-11-03", None),
    ],
)
def test_days_and_months(bill, cell, first_at, end_at):
    [row] = bill(table(f'"{cell}",a,1')).rows
    assert row["first_at"] == datetime.fromisoformat(first_at)
    assert row["end_at"] == (end_at and datetime.fromisoformat(end_at))


def test_the_whole_file_shows_its_date_order(bill):
    content = table(*["02/08/2026,a,1"] * 1100, "13/08/2026,a,1")
    assert set(bill(content, general="mdy").days) == {date(2026, 8, 2), date(2026, 8, 13)}


def test_a_report_that_was_saved_again_follows_the_general_order(bill):
    content = GITHUB.format('"\ufeff""date"""', "02/08/2022")
    assert bill(content, general="dmy").rows[0]["day"] == date(2022, 8, 2)


def test_tags_that_are_not_json_cost_a_row_its_team(bill):
    tags = [
        "{oops",
        '{"user_team": "a"}',
        '{"user:Team": "b", "steam": "x"}',
        '{"user_team": "x", "team": "c"}',
        '[{"value": "x"}, {"key": "user_team", "value": "x"}, {"key": "Team", "value": "d"}]',
        '[{"value": "x"}]',
    ]
    read = bill(as_csv([charge(n, n, Tags=tag) for n, tag in enumerate(tags, 1)]))
    teams = {row["billed_cost"]: row["team"] for row in read.rows}
    assert teams == {1: None, 2: "a", 3: "b", 4: "c", 5: "d", 6: None}
    assert "1 row(s) have tags that are not JSON" in read.warning


def test_tags_in_parquet(bill):
    columns = {name: [str(value)] * 2 for name, value in charge(1, "$5").items()}
    tags = pa.array([[("user_team", "a")], []], pa.map_(pa.string(), pa.string()))
    content = io.BytesIO()
    pyarrow.parquet.write_table(pa.table(columns | {"Tags": tags}), content)
    assert {(r["team"], r["billed_cost"]) for r in bill(content.getvalue()).rows} == {
        ("a", 5),
        (None, 5),
    }


def test_a_key_of_json_lines_may_first_come_late(bill):
    lines = [charge(1, 1)] * 1100 + [charge(2, 1, consumedQuantity=7)]
    rows = bill("\n".join(map(json.dumps, lines))).rows
    assert {row["quantity"] for row in rows} == {None, 7}


ROWS = ("2026-11-03,Compute,600", "2026-11-04,Storage,400")


@pytest.mark.parametrize(
    ("rows", "total", "left_out"),
    [
        ([*ROWS, "2026-11-30,November total,1000"], 1000, "line 4 'November total' of 1000"),
        (["2026-11-30,Gesamtsumme,1000.00", *ROWS], 1000, "line 2"),
        ([*ROWS, "合計,,1000"], 1000, "line 4"),
        ([*ROWS, ",,1000"], 1000, "line 4 of 1000"),
        ([*ROWS, "Total due,,1190"], 1000, "not the sum"),
        ([*ROWS, "2026-11-30,Acme total,1000"], 1000, "line 4"),
        ([*ROWS, "2026-11-05,Total Security,50"], 1050, None),
        ([*ROWS, "2026-11-05,Total Security,400"], 1400, None),
        ([*ROWS, "2026-11-05,Total Security,50", "2026-11-30,Total,1050"], 1050, "line 5"),
        ([*ROWS, "2026-11-30,Total Compute,600", "2026-11-30,Storage total,400"], 1000, "line 5"),
        (
            ["2026-10-03,a,5", "2026-10-31,Subtotal,5", *ROWS, "Subtotal,,1000", "Total,,1005"],
            1005,
            "line 7",
        ),
        (["2026-10-31,October total,5", "2026-11-30,November total,5", "Total,,10"], 10, "line 4"),
        (["2026-11-03,Total,5", "2026-11-04,Total,5"], 10, None),
        ([ROWS[0], "Date,Item,Cost", ROWS[1]], 1000, None),
    ],
)
def test_a_total_is_left_out_and_named(bill, rows, total, left_out):
    read = bill(table(*rows))
    assert read.total == total
    assert left_out in read.warning if left_out else not read.warning


@pytest.mark.parametrize(("label", "amount"), [("Total Security", 1000), ("November total", 1190)])
def test_a_row_that_may_be_a_total_is_asked_about(bill, label, amount):
    content = table(*ROWS, f"2026-11-30,{label},{amount}")
    with pytest.raises(BadBill, match="may be a total or a charge") as error:
        bill(content)
    assert error.value.where == "line 4"
    assert bill(content, total_labels=()).total == 1000 + amount
    assert bill(content, total_labels=("total sec*", "* TOTAL")).total == 1000


def test_a_charge_is_not_taken_for_a_total_by_its_amount_alone(bill):
    with pytest.raises(BadBill, match="Date is empty"):
        bill(table(*ROWS, ",Support,1000"))
    with pytest.raises(BadBill, match="may be a total or a charge"):
        bill(table(ROWS[0], "2026-11-03,Norton Total,600"))


def test_a_total_that_someone_put_under_a_vendors_file(bill):
    rows = [*days(1, 3, 2), {"BilledCost": 6, "EffectiveCost": 6, "BillingAccountId": "Total"}]
    assert bill(as_csv(rows)).total == 6


def november(*rows):
    """A row such as `03,a,5` is of that day of November 2026."""
    return table(*(f"2026-11-{row}" if row[0].isdigit() and row[2] == "," else row for row in rows))


CHARGES = ("05,Hosting,100", "20,Support,50")


@pytest.mark.parametrize(
    ("rows", "total"),
    [
        ([*CHARGES, "28,Net,150", "28,VAT,30", "28,Gross,180"], 180),
        ([*CHARGES, "30,Net amount,150", "30,VAT,30", "30,Amount payable,180"], 180),
        ([*CHARGES, "30,Nettobetrag,150", "30,MwSt 19%,28.5", "30,Rechnungsbetrag,178.5"], 178.5),
        (["05,Hosting,100", "05,Net,100", "05,VAT,20", "05,Total,120"], 120),
        (["03,a,10", "04,b,10", "05,c,20"], 40),
        (["03,a,10", "03,a,10", "03,a,20"], 40),
        (["03,a,10", "03,b,10"], 20),
        (["03,a,600", "04,b,400", "2026-12-31,c,1000"], 2000),
        (["03,a,10", "03,b,20", "03,c,30", "03,d,7"], 67),
        (["03,a,10", "03,b,20", "03,c,30", "04,c,7"], 67),
        (["03,a,10", "03,b,20", "03,c,30", ",Total,60"], 60),
        (["03,a,10", "03,b,10", ",Subtotal,20", "04,c,20", ",Subtotal,20"], 40),
    ],
)
def test_sums_with_no_known_label_and_charges_that_equal_a_sum(bill, rows, total):
    assert bill(november(*rows)).total == total


@pytest.mark.parametrize(
    ("rows", "labels", "total"),
    [
        ([*CHARGES, "20,Everything,150"], ["Everything"], 150),
        ([*CHARGES, "25,Closing balance,150"], ["Closing balance"], 150),
        (
            [*CHARGES, "22,Imponibile,150", "22,IVA,33", "22,Dovuto,183"],
            ["Imponibile", "Dovuto"],
            183,
        ),
        (["2026-10-03,a,7", *CHARGES, "30,Att betala,150"], ["Att betala"], 157),
        (["03,a,1", "03,Both,1", "04,a,1", "04,b,2", "04,Both,3", "05,a,9"], ["Both"], 13),
    ],
)
def test_a_sum_that_closes_its_rows_is_asked_about(bill, rows, labels, total):
    with pytest.raises(BadBill, match="may be a total or a charge") as error:
        bill(november(*rows))
    assert f"total_labels = {json.dumps(labels)}" in str(error.value)
    assert bill(november(*rows), total_labels=labels).total == total


@pytest.mark.parametrize(
    "rows",
    [
        [",Subtotal,150", ",VAT 20%,30", ",Total,180"],
        ["Net,,150", "Discount,,-10", "VAT,,40", "Gross,,180"],
        [",VAT,30", ",,180"],
    ],
)
def test_a_total_proves_that_a_tax_with_no_date_is_of_its_month(bill, rows):
    read = bill(november(*CHARGES, *rows))
    assert read.days == {date(2026, 11, 5): 100, date(2026, 11, 20): 80}
    assert "counted on 2026-11-20" in read.warning
    assert "not the sum" not in read.warning


@pytest.mark.parametrize(
    ("content", "section", "cause"),
    [
        (november(*CHARGES, ",VAT,30"), {}, "Give the row a date"),
        (november(*CHARGES, ",VAT,30", ",Total,150"), {}, "Give the row a date"),
        (november("2026-10-03,a,5", *CHARGES, ",VAT,30", ",Total,185"), {}, "Give the row a date"),
        (november(*CHARGES, "45,,150"), {}, "is not a date"),
        (november("03,a,"), {}, "Cost is empty, which is not taken for 0. Type 0"),
        (november("03,a,b,1"), {}, "4 cell.s. for 3 headings. Put quotes"),
        (november(*CHARGES) + "\n" + "\0" * 99, {}, "ends in zero bytes"),
        ("<html><body>Session expired</body></html>", {}, "web page with no table"),
        (
            "2026-11-01,a,9.00\n2026-11-02,a,5",
            {"date": "2026-11-01", "amount": "9.00"},
            "no row of",
        ),
        ("Date;Cost\n13.11.2026;1.200\n14.11.2026;50", {"decimal_mark": "."}, "is ambiguous"),
        (costs("13.493.776.750", "0.25"), {}, "lost its decimal point"),
        (as_csv([charge(1, "13.493.776.750")]).replace(",", ";"), {}, "lost its decimal point"),
    ],
    ids=range(12),
)
def test_a_refusal_says_what_to_do(bill, content, section, cause):
    with pytest.raises(BadBill, match=cause):
        bill(content, **section)


@pytest.mark.parametrize(
    ("content", "section", "total"),
    [
        (costs("¥1,200", "▲200", "△¥50"), {"currency": "JPY"}, 950),
        ('"Date,Item,Cost"\n"2026-11-03,""a,b"",7"\n', {}, 7),
        ("Date;Cost\n13.11.2026;1.250\n14.11.2026;0.5", {"decimal_mark": "."}, 1.75),
        ("Date;Cost\n13.11.2026;1.250.000", {}, 1_250_000),
    ],
    ids=range(4),
)
def test_other_ways_to_save_a_bill(bill, content, section, total):
    assert bill(content, **section).total == total


AZURE = "SubscriptionGuid,MeterCategory,MeterId,UsageQuantity,PreTaxCost,Currency,UsageDateTime"
REPORT = "sku,unit_type,quantity,gross_amount,net_amount,date"


@pytest.mark.parametrize(
    ("headings", "cells", "general", "first", "is_warned"),
    [
        (REPORT, ["02/11/2026", "03/11/2026"], None, "2026-11-02", True),
        (REPORT, ["11/2/26", "11/3/26"], None, "2026-11-02", False),
        (REPORT, ["11/3/25"], None, "2025-11-03", True),
        (REPORT, ["11/3/25"], "dmy", "2025-03-11", False),
        (AZURE, ["02/11/2026", "03/11/2026"], None, "2026-11-02", True),
        (f"{AZURE},ServiceEnd", ["08/02/2026,09/02/2026"], None, "2026-08-02", False),
        (AZURE, ["02/11/2026"], "dmy", "2026-02-11", False),
        (AZURE, ["02/01/2026", "03/01/2026"], None, "2026-02-01", True),
    ],
)
def test_a_daily_report_shows_its_order_by_successive_days(
    bill, headings, cells, general, first, is_warned
):
    row = "s,Storage,m,1,2,USD" if AZURE in headings else "linux,minutes,1,2,2"
    read = bill("\n".join([headings, *(f"{row},{cell}" for cell in cells)]), general=general)
    assert str(min(read.days)) == first
    assert (f"is read as {first}" in (read.warning or "")) == is_warned


def test_another_sheet_with_charges_is_mentioned(bill):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        for name, heading in [("Use", "Cost"), ("Credits", "Credit")]:
            sheet = book.add_worksheet(name)
            sheet.write_row(0, 0, ["Date", heading])
            sheet.write_row(1, 0, ["2026-11-03", 5])
        book.add_worksheet("Cover").write_row(0, 0, ["Issued", "2026-11-30"])
    warning = bill(content.getvalue()).warning
    assert "'Credits' has dates and amounts" in warning
    assert "Cover" not in warning
    assert not bill(content.getvalue(), sheet="Use").warning
