"""Damaged files, from a seed. Each is read, or fails alone with a cause."""

import gzip
import io
import json
import random
import zipfile
from contextlib import suppress

import pyarrow as pa
import pyarrow.parquet
import pytest

from tests.spreadsheets.test_bills import EXCEL_XML, HTML, workbook, zipped
from usagemart.errors import BadSettings
from usagemart.inputs import read_inputs
from usagemart.sources.bills.reading.reader import NoBill
from usagemart.sources.bills.records import BadBill

ROWS = [{"Date": f"2026-11-0{n}", "Item": "é", "Cost": n + 0.5} for n in range(1, 4)]
CSV = 'Date,Item,Cost\n13/11/2026,é,"1,000.50"\nNov-26,b,(2)\nTotal,,998.50\n'
BUDGETS = 'month,vendor,amount,currency\n2026-01,twilio,"1,000.50",USD\n1/2/2026,,€5,\n'
PIECES = [b"\0", b'"', b"\n", b",", b"\xff\xfe", b"[" * 3000, b"9" * 5000, b"e999", b"'", b"{}"]
PIECES += [b"-", b"\\ud800", "²٣".encode(), b"<", b"x" * 140_000]


def parquet():
    content = io.BytesIO()
    pyarrow.parquet.write_table(pa.Table.from_pylist(ROWS), content)
    return content.getvalue()


def damaged(content, pick):
    if content.startswith(b"PK") and pick.random() < 0.8:
        with suppress(zipfile.BadZipFile), zipfile.ZipFile(io.BytesIO(content)) as archive:
            parts = {name: archive.read(name) for name in archive.namelist()}
            name = pick.choice([n for n in parts if "theme" not in n and "docProps" not in n])
            return zipped(parts | {name: damaged(parts[name], pick)})
    for _ in range(pick.randint(1, 3)):
        at = pick.randrange(len(content) + 1)
        piece = pick.choice([b"", pick.randbytes(1), pick.choice(PIECES)])
        content = content[:at] + piece + content[at + pick.choice([0, 1, 1, 1, 5, 10**6]) :]
    return content


ROUNDS = pytest.mark.parametrize("rounds", [2, pytest.param(40, marks=pytest.mark.slow)])


@ROUNDS
def test_bills(bill, rounds):
    texts = [CSV, EXCEL_XML, HTML, json.dumps(ROWS), "\n".join(map(json.dumps, ROWS))]
    samples = [*(text.encode() for text in texts), CSV.encode("utf-16"), parquet()]
    samples += [gzip.compress(CSV.encode(), mtime=0), zipped({"a.csv": CSV}), workbook(ROWS, "£0")]
    pick, refused = random.Random(rounds), 0
    for sample in samples * rounds:
        try:
            bill(damaged(sample, pick), product="Item")
        except (BadBill, NoBill):
            refused += 1
    assert refused > rounds
    assert bill(CSV).total == 998.5


@ROUNDS
def test_inputs(tmp_path, rounds):
    budgets = [{"month": "2026-01", "amount": 5, "currency": "GBP"}]
    samples = {"budgets.csv": BUDGETS.encode(), "budgets.xlsx": workbook(budgets, "£0")}
    pick, refusals = random.Random(rounds), []
    for name, sample in [*samples.items()] * rounds * 20:
        (tmp_path / name).write_bytes(damaged(sample, pick))
        try:
            read_inputs(tmp_path, lambda warning: None)
        except BadSettings as error:
            refusals.append(name in str(error))
        (tmp_path / name).unlink()
    assert set(refusals) == {True}
