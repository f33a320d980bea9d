"""One folder holds every way of writing a file, each under a vendor of its own."""

import gzip
import json
import re
from datetime import UTC, date, datetime
from decimal import Decimal

import dlt
import openpyxl
import pyarrow as pa
import pyarrow.parquet
import pytest

from tests.bills.files import Folder, as_csv, charge, days
from usagemart.errors import BadSettings
from usagemart.settings import read_settings
from usagemart.sources.bills import bills_source

SETTINGS = """
[sources.bills]
team_tag = "team"
[sources.bills.older]
date = "Date"
amount = "Cost"
currency = "BillingCurrency"
tags = "Tags"
[sources.bills.german]
date = "Tag"
amount = "Betrag"
currency = "EUR"
date_order = "dmy"
[sources.bills.book]
date = "When"
amount = "Net"
currency = "USD"
whole_months = true
[sources.bills.template]
files = "template*"
vendor = "template"
currency = "USD"
"""
OLDER = (
    '\ufeffDate,Cost,BillingCurrency,Tags\n03/21/2025,0.1234567890123456,USD,"""team"": ""a"""\n'
)
BAD = {
    "word": (charge(3, "n/a", "word"), "line 5: 'n/a' in BilledCost is not a number"),
    "blank": (charge(3, "", "blank"), "line 5: BilledCost is empty"),
    "huge": (charge(3, "1e13", "huge"), "line 5: .* is too large"),
    "order": (charge(3, 1, "order", ChargePeriodStart="3/4/25"), "line 5: .* date_order"),
    "year": (charge(3, 1, "year", ChargePeriodStart="1999-03-03"), "line 5: .* 2000 to 2099"),
    "money": (charge(3, 1, "money", BillingCurrency="XXX"), "line 5: 'XXX' is not a currency"),
    "sign": (charge(3, "€5", "sign"), "line 5: .* the amount shows another"),
    "dollar": (charge(3, "CA$5", "dollar"), "line 5: .* the amount shows another"),
    "yen": (charge(3, "¥5", "yen"), "line 5: .* the amount shows another"),
}


def parquet(path, vendor, money, tags):
    moment = pa.scalar(datetime(2025, 3, 1, 23, tzinfo=UTC), pa.timestamp("ms", "UTC"))
    same = {"ProviderName": vendor, "BillingCurrency": "USD", "ChargePeriodStart": moment}
    columns = {name: pa.repeat(value, len(money)) for name, value in same.items()}
    pyarrow.parquet.write_table(pa.table(columns | {"billedcost": money} | tags), path)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = Folder(tmp_path_factory.mktemp("reading"))
    folder.configure(SETTINGS)
    put = folder.put
    put("a [1]*'s.csv.gz", [charge(1, "1E-5", "equal", Tags='{"Team": "a", " team": "b"}')] * 3)
    put("fallback.csv", [charge(1, 2, "fallback", EffectiveCost=e) for e in ("NULL", "", 0, 7)])
    put("sheet.csv", [charge(1, cost, "sheet") for cost in ("$10,100.00 ", "(US$0.50)", "$ -")])
    edited = as_csv([charge(1, "5", "edited"), charge(2, "1.50-", "edited")])
    put("edited.csv", edited.replace("\r\n", "\n \n", 1))
    put("wide.csv", as_csv(days(1, 2, 3, "wide")).replace(",", "\t").encode("utf-16"))
    put("zone.csv", [charge(1, 1, "zone", ChargePeriodStart="2025-03-01T23:00-07:00")])
    line = {"BilledCost": 0.1, "BillingCurrency": "USD", "ChargePeriodStart": "2025-03-01T00:00Z"}
    line["ServiceProviderName"] = "Lines Inc."
    put("lines.jsonl", f"{json.dumps(line)}\n" * 1500 + json.dumps(line | {"Tags": {"team": "a"}}))
    put("template.csv", "ChargePeriodStart,BilledCost\n2025-03-01,4\n,\n")
    put("older.csv", OLDER)
    german = "Rechnung\n\nTag;Betrag\n01.03.2025;1.234,50 €\n02.03.2025;1.000\nTotal;2.234,50\n"
    put("german.csv", german.encode("cp1252"))
    tags = pa.array([[("Team", "a")], [], None], pa.map_(pa.string(), pa.string()))
    parquet(folder.bills / "d.parquet", "doubles", [0.1, 1234567.891, 1.5e-13], {"Tags": tags})
    labels = {"x_Labels": [[{"Key": "team", "Value": "a"}]]}
    parquet(folder.bills / "l.parquet", "labels", [Decimal("0.123456789")], labels)
    book = openpyxl.Workbook()
    for row in [
        ["March"],
        [],
        ["When", "Net", "Item"],
        [date(2025, 3, 4), 0.1 + 0.2],
        ["Total", 0.3],
    ]:
        book.active.append(row)
    book.active.append([date(2025, 3, 31), 0.3, "Total due"])
    book.save(folder.bills / "book.xlsx")
    put("invoices.csv", "InvoiceDetailId,BilledCost,BillingCurrency\n1,99,USD\n")
    put("notes.txt", "Ask finance.")

    for name, (row, _) in BAD.items():
        put(f"bad-{name}.csv", [charge(1, 1, name, ServiceName="a\nb"), charge(2, 1, name), row])
    put("cut.csv", as_csv(days(1, 3, 1, "cut"))[:-30])
    put("cut.csv.gz", gzip.compress(as_csv(days(1, 31, 1, "packed") * 40).encode())[:-40])
    put("cut.jsonl", f"{json.dumps(line | {'ServiceProviderName': 'x'})}\n{json.dumps(line)[:20]}")
    put("cut.parquet", (folder.bills / "d.parquet").read_bytes()[:-20])
    put("nothing.csv", "")
    put("acme-2025-03.csv", "Usage Date,Unit Price,Total Cost\n2025-03-01,1,2\n")
    return folder.read()


def test_totals_are_exact_and_bad_files_add_nothing(folder):
    totals = {"equal": "0.00003", "fallback": 11, "sheet": "10099.5", "wide": 6, "zone": 1}
    totals |= {"edited": "3.5"}
    totals |= {"lines": "150.1", "template": 4, "older": "0.1234567890123456", "book": "0.3"}
    totals |= {"german": "2234.5", "doubles": "1234567.99100000000015", "labels": "0.123456789"}
    assert folder.totals == {vendor: Decimal(total) for vendor, total in totals.items()}
    assert len(folder.errors) == len(BAD) + 6


def test_a_day_is_in_utc(folder):
    assert folder.new["zone.csv"].first_day == date(2025, 3, 2)
    assert folder.new["d.parquet"].first_day == date(2025, 3, 1)


@pytest.mark.parametrize("vendor", ["equal", "lines", "older", "doubles", "labels"])
def test_a_tag_is_found_however_it_is_written(folder, vendor):
    assert set(folder.teams[vendor]) - {None} == {"a"}


def test_whole_months_need_no_row_on_each_day(folder):
    assert folder.complete["book"] == list(range(1, 32))


@pytest.mark.parametrize(
    ("name", "pattern"),
    [
        *((f"bad-{name}.csv", pattern) for name, (_, pattern) in BAD.items()),
        ("cut.csv,", "line 4: .* cut off"),
        ("cut.csv.gz", r"line \d+: .* cut off"),
        ("cut.jsonl", "line 2: .* cut off"),
        ("cut.parquet", "cut off"),
        ("nothing.csv", "it is empty"),
    ],
)
def test_a_bad_file_is_named_with_its_line(folder, name, pattern):
    assert re.search(pattern, folder.error(name))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('date = "Day"', "needs amount"),
        ('vendor = "x"', "needs files"),
        ('ammount = "x"', "amount"),
    ],
)
def test_a_section_is_checked(tmp_path, text, cause):
    Folder(tmp_path).configure(f"[sources.bills.x]\n{text}")
    with pytest.raises(BadSettings, match=cause):
        read_settings(tmp_path, {})


def test_the_source_works_in_any_pipeline(tmp_path):
    folder = Folder(tmp_path)
    folder.put("a.csv", days(1, 3, 2))
    destination = dlt.destinations.duckdb(str(tmp_path / "own.duckdb"))
    pipeline = dlt.pipeline("p", pipelines_dir=str(tmp_path / "p"), destination=destination)
    pipeline.run(bills_source(str(folder.bills)))
    with pipeline.sql_client() as client:
        sql = "select sum(billed_cost) from charges join counted using (file_id, day)"
        assert client.execute_sql(sql) == [(6,)]
