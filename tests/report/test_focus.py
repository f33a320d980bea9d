import csv
import re
import subprocess
from collections import Counter
from decimal import Decimal
from pathlib import Path

import pyarrow.parquet
import pytest

from tests.report.conftest import HOSTILE_AGENT
from tests.support import needs


def export(company, path):
    output = company.run("export", "focus", "--output", path)
    if path.suffix == ".parquet":
        return output, pyarrow.parquet.read_table(path).to_pylist()
    with path.open(encoding="utf-8", newline="") as file:
        return output, list(csv.DictReader(file))


@pytest.mark.parametrize("name", ["focus.csv", "focus.parquet"])
def test_effective_cost_is_the_cost_and_top_ups_are_what_is_billed(company, tmp_path, name):
    output, rows = export(company, tmp_path / name)
    effective, yappr = Counter(), Counter()
    for row in rows:
        effective[row["BillingCurrency"]] += Decimal(row["EffectiveCost"])
        if row["ProviderName"] == "Yappr" and row["x_Product"] in ("top_up", "voice"):
            for column in ("BilledCost", "EffectiveCost"):
                yappr[row["ChargeCategory"], column] += Decimal(row[column])
    totals = company.query("select currency, sum(cost) from fct_cost where cost != 0 group by 1")
    assert dict(effective) == dict(totals)

    books = company.sim.tenants["yappr", "default"].books()
    assert dict(yappr) == {
        ("Purchase", "BilledCost"): sum(books.topups.values()),
        ("Purchase", "EffectiveCost"): 0,
        ("Usage", "BilledCost"): 0,
        ("Usage", "EffectiveCost"): sum(
            n for key, n in books.cost.items() if key.product == "voice"
        ),
    }
    assert f"left out {company.sim.today.day} unpriced row" in output


def test_text_is_no_formula_and_a_negative_cost_is_still_a_number(company, tmp_path):
    _, rows = export(company, tmp_path / "focus.csv")
    assert f"'{HOSTILE_AGENT}" in {row["ResourceName"] for row in rows}
    assert "'@Data" in {row["x_Team"] for row in rows}
    assert "-2.5" in {row["EffectiveCost"] for row in rows}


@pytest.mark.slow
@pytest.mark.parametrize("name", ["focus.csv", "focus.parquet"])
def test_the_foundations_validator_accepts_it(company, tmp_path, name):
    python = Path(needs("TEST_FOCUS_PYTHON", "a Python with focus-validator"))
    export(company, tmp_path / name)
    [packages] = python.parents[1].glob("lib/*/site-packages")
    flags = ["--block-download", "--validate-version", "1.2", "--data-file", tmp_path / name]
    report = subprocess.check_output(
        [python.with_name("focus-validator"), *flags], cwd=packages, text=True
    )
    assert int(re.search(r"Pass: (\d+)", report)[1]) > 100
    # One rule wants an InvoiceId and another wants none, so no file can pass both.
    assert re.findall(r"(\S+): FAIL", report) == ["InvoiceId-C-005-C"]


@pytest.mark.parametrize(
    ("output", "cause"), [("focus.xlsx", ".csv or .parquet"), ("data/state/a.csv", "overwrite")]
)
def test_a_wrong_output_is_refused(company, output, cause):
    assert cause in company.run("export", "focus", "--output", output, code=2)
    assert not (company.root / output).exists()
