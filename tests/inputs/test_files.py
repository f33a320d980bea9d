"""The CSV files, as spreadsheets save them and as people get them wrong."""

import codecs
from datetime import date
from decimal import Decimal

import pytest

from tests.support import REPOSITORY
from usagemart.errors import BadSettings
from usagemart.inputs import read_inputs

HEADER = "vendor,fee,seats,currency,period,from,to"
CLEAN = f"{HEADER}\nbüro,1234.50,12,EUR,monthly,2026-01-15,2026-03-04\n"
MEANING = {
    "vendor": "büro",
    "account": "default",
    "product": "seats",
    "fee_type": "per_seat",
    "fee": Decimal("1234.5"),
    "seats": 12,
    "currency": "EUR",
    "period": "monthly",
    "billed_on": None,
    "first_day": date(2026, 1, 15),
    "last_day": date(2026, 3, 4),
}


def test_the_files_ship_empty():
    names = ["subscriptions", "overage_prices", "teams", "budgets", "invoices", "allocations"]
    names.append("people")
    assert read_inputs(REPOSITORY / "inputs", pytest.fail) == {name: [] for name in names}


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        codecs.BOM_UTF8 + CLEAN.replace("\n", "\r\n").encode(),
        CLEAN.replace(",", "\t").encode("utf-16"),
        CLEAN.encode("utf-16-be"),
        CLEAN.encode("cp1252"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("ü", "u\u0308"),
        CLEAN.replace("büro", "\u200b BÜRO\u00a0\0"),
        CLEAN.replace(HEADER, " Vendor , FEE,Seats,Currency,Period,Start Date,End-Date"),
        CLEAN.replace("1234.50,12,EUR", '"€1,234.50",12.00,'),
        CLEAN.replace("1234.50", '="1234.5"'),
        CLEAN.replace("1234.50", "1.2345E+03"),
        CLEAN.replace("2026-01-15,2026-03-04", "46037,46085"),
        CLEAN.replace("2026-01-15,2026-03-04", "15/01/26,04/03/26"),
        CLEAN.replace("2026-01-15,2026-03-04", "01-15-26,03-04-26"),
        CLEAN.replace("fee", '"Fee\n(EUR)"').replace(",EUR,", ",,"),
        f"owner,Cost Center,{HEADER}\nAna,4711,{CLEAN.splitlines()[1]}\n",
        f"{CLEAN}Total 2026,1234.50 EUR,12,EUR,,,\n",
        CLEAN.replace("2026-01-15,2026-03-04", "1/15/2026,3/4/2026"),
        CLEAN.replace("2026-01-15,2026-03-04", "15/01/2026,04/03/2026"),
        CLEAN.replace("2026-01-15,2026-03-04", '15-Jan-26,"March 4th, 2026"'),
        CLEAN.replace("2026-01-15,2026-03-04", "2026/01/15 00:00:00,20260304"),
        f"Our subscriptions, 2026,,,,,\n,,,,,,\n{CLEAN}\n,,,,,,\nTotal,1234.50,12,,,,\n",
        f"{HEADER},Notes\n{CLEAN.splitlines()[1]},ask Ana\n",
        f"sep=;\n{HEADER.replace(',', ';')}\nbüro;1.234,50 €;12;;Monthly;15.01.2026;04.03.2026\n",
        f"{HEADER.replace(',', ';')}\nbüro;1\u00a0234,5;12;€;month;15.1.26;4.3.26".encode("cp1252"),
    ],
    ids=str,
)
def test_any_way_of_saving_gives_the_clean_result(read, content):
    [record] = read(subscriptions=content)["subscriptions"]
    del record["line"]
    assert record == MEANING


@pytest.mark.parametrize(
    ("team", "code_page"),
    [("Отдел продаж", "cp1251"), ("Dział obsługi", "cp1250"), ("サポートチーム", "cp932")],
)
def test_other_code_pages_are_read_with_a_warning(read, team, code_page):
    [record] = read(teams=f"team,email\n{team},ana@example.com\n".encode(code_page))["teams"]
    assert record["team"] == team
    assert code_page in read.warnings[0]


@pytest.mark.parametrize("month", ["2026-03", "03/2026", "Mar-26", "March 2026", "2026-03-01"])
def test_months_are_read_as_excel_shows_them(read, month):
    [budget] = read(budgets=f"month,amount,currency\n{month},10,USD")["budgets"]
    assert budget["month_start"] == date(2026, 3, 1)


def test_a_plain_number_settles_the_ambiguous_ones_of_its_file(read):
    prices = read(overage_prices="metric;price;currency\nsms;1,500;EUR\npush;0,25;EUR")
    assert [row["price"] for row in prices["overage_prices"]] == [Decimal("1.5"), Decimal("0.25")]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("x,5,,USD,monthly,03/04/2026,", "is ambiguous. Write 2026-03-04 or 2026-04-03"),
        ("x,5,,USD,monthly,2026-02-30,", "from '2026-02-30' is not a date"),
        ("x,5,,USD,monthly,4603,", "from '4603' is not a date"),
        ("x,5,,USD,monthly,1/15/98,", "is not a date in 2000 or later"),
        ("x,5,,USD,monthly,2026-02-01,2026-01-31", "to (2026-01-31) is before from"),
        ('x,"1,500",3,USD,monthly,2026-01-01,', "fee '1,500' is ambiguous"),
        ("x,-5,,USD,monthly,2026-01-01,", "is negative"),
        ("x,NaN,,USD,monthly,2026-01-01,", "is not a number"),
        ("x,#REF!,,USD,monthly,2026-01-01,", "spreadsheet error #REF!"),
        ("x,5,2.5,USD,monthly,2026-01-01,", "seats '2.5' is not a whole number"),
        ("x,5,,XYZ,monthly,2026-01-01,", "'XYZ' is an unknown currency"),
        ("x,€5,,USD,monthly,2026-01-01,", "disagrees with the sign"),
        ("x,$5,,,monthly,2026-01-01,", "must be a code such as USD"),
        (
            "x,5,,USD,weekly,2026-01-01,",
            "period 'weekly' is not one of monthly, quarterly, yearly, once",
        ),
        ("x,1,500.00,,USD,monthly,2026-01-01,2026-02-01", "a cell has no heading"),
        ('"x,5,,USD,monthly,2026-01-01,', "a quote is not closed"),
        ("Büro,9,1,EUR,monthly,2026-03-04,", "overlaps line 2"),
    ],
)
def test_a_bad_row_is_named_by_file_line_and_cause(read, row, cause):
    with pytest.raises(BadSettings) as refusal:
        read(subscriptions=f"{HEADER}\nbüro,60,12,EUR,monthly,2026-01-15,2026-03-04\n\n{row}\n")
    assert "subscriptions.csv, line 4: " in str(refusal.value)
    assert cause in str(refusal.value)


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("teams", "team,email\nA,x@y.io\nB, X@Y.io", "line 3: it overlaps line 2"),
        ("teams", "team,email,agent\nA,x@y.io,a1", "exactly one of email, agent and project"),
        ("teams", "team,email\nA,x@y.io; z@y.io", "not one e-mail address"),
        (
            "teams",
            "team,agent\nÉté à Zürich,a\n".encode() + b"\xff,b",
            "line 3: a character is not",
        ),
        ("teams", b"PK\x03\x04", "this is a workbook"),
        ("budgets", "month,amount,currency\n2026-01,1,USD\nJan-26,2,USD", "overlaps line 2"),
        ("budgets", "month,team,amount,currency\n2026-01,Ops,1,USD", "'Ops' is not in teams.csv"),
        ("budgets", "month,vendor,amount,currency\n2026-01,yapr,1,USD", "Did you mean yappr?"),
        ("overage_prices", "account,metric,price,currency\n,sms,1,USD\na,sms,2,USD", "overlaps"),
        ("overage_prices", "metric,price,per,currency\nsms,1,0,USD", "per is 0"),
    ],
)
def test_each_file_has_its_own_rules(read, name, content, cause):
    with pytest.raises(BadSettings, match=f"{name}.csv, line") as refusal:
        read(**{name: content})
    assert cause in str(refusal.value)


def test_a_misspelt_file_is_not_passed_over_in_silence(read):
    assert read(budget="month,amount,currency") == {}
    assert "Did you mean budgets.csv?" in read.warnings[0]


def test_only_lock_files_and_the_folder_of_bills_are_passed_over_in_silence(read, tmp_path):
    for name in ("~$budgets.xlsx", ".~lock.budgets.ods#", "budgets.xls", "scan.pdf"):
        (tmp_path / name).touch()
    for name in ("bills", "old"):
        (tmp_path / name).mkdir()
    assert read() == {}
    named = [warning.split(" is not read")[0] for warning in read.warnings]
    assert named == [str(tmp_path / name) for name in ("budgets.xls", "old", "scan.pdf")]


def test_a_slip_in_a_heading_is_warned_of_and_other_columns_are_not(read):
    read(teams="team,email,form,owner,Cost Center\nA,x@y.io,2026-01-01,Ana,7")
    [warning] = read.warnings
    assert warning.endswith("teams.csv, line 1: 'form' is not read. Did you mean from?")


def test_an_hr_export_is_a_list_of_teams(read):
    [ana] = read(
        teams="Employee ID,Name,Personal Email,Work Email,Department,Start Date\n"
        "1,Ana,a@home.io,Ana@Example.com,Data,3/15/98\n2,Bo,b@home.io,,Warehouse,1/2/20"
    )["teams"]
    assert (ana["member"], ana["team"]) == ("ana@example.com", "Data")
    assert ana["first_day"] == date(1998, 3, 15)
    [warning] = read.warnings
    assert "1 incomplete row(s) left out, from line 3" in warning
