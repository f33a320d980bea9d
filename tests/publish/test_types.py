"""Types that the readers of the file and of Parquet lack."""

import json
import subprocess
from decimal import Decimal

import pyarrow.parquet
import pytest

from tests.support import needs
from usagemart.errors import Failure

NOON = "12:00:00.123456789"
TIME = f"'{NOON}'::time_ns"
BIG = 2**100 + 1
# A value, and its type and JSON as DuckDB 1.1.3 should give them.
NEWER = [
    (TIME, "VARCHAR", NOON),
    (f"[{TIME}, null]", "VARCHAR[]", [NOON, None]),
    (f"[{TIME}]::time_ns[1]", "VARCHAR[1]", [NOON]),
    (
        f"{{'a \"b': [{TIME}], 'n': 1}}",
        'STRUCT("a ""b" VARCHAR[], n INTEGER)',
        {'a "b': [NOON], "n": 1},
    ),
    (f"map {{{TIME}: {TIME}}}", "MAP(VARCHAR, VARCHAR)", {NOON: NOON}),
    (f"union_value(t := {TIME})", "UNION(t VARCHAR)", {"t": NOON}),
    (f"'2026-01-02 {NOON}+00'::timestamptz_ns", "VARCHAR", f"2026-01-02 {NOON}+00"),
    ("{'a': 'x'}::variant", "JSON", {"a": "x"}),
    ("[7::variant]", "JSON[]", [7]),
    (
        f"row(1, {TIME})",
        "STRUCT(element1 INTEGER, element2 VARCHAR)",
        {"element1": 1, "element2": NOON},
    ),
    ("struct_pack()", "JSON", {}),
    ("'POINT(1 2)'::geometry", "VARCHAR", "POINT (1 2)"),
    ("null", "VARCHAR", None),
    ("['it''s'::enum('it''s')]", "ENUM('it''s')[]", ["it's"]),
    (f"'2026-01-02 {NOON}'::timestamp_ns", "TIMESTAMP_NS", f"2026-01-02 {NOON}"),
    ("5::hugeint", "HUGEINT", 5),
]
READ = """
import duckdb, json, sys
assert duckdb.__version__ == "1.1.3"
file = duckdb.connect(sys.argv[1], read_only=True)
sql = "select typeof(columns(*)), to_json(columns(*)) from odd"
print(json.dumps(file.execute(sql).fetchone()))
"""


def test_duckdb_1_1_3_reads_every_value(house):
    python = needs("TEST_BI_PYTHON", "a Python with DuckDB 1.1.3")
    house.mart("odd", "select " + ", ".join(f"{case[0]} as c{n}" for n, case in enumerate(NEWER)))
    house.publish()
    read = json.loads(subprocess.check_output([python, "-c", READ, house.published]))
    assert read[: len(NEWER)] == [kind for _, kind, _ in NEWER]
    assert [json.loads(text or "null") for text in read[len(NEWER) :]] == [c[2] for c in NEWER]


def test_a_column_that_cannot_be_converted_is_named(house):
    house.mart("odd", "select sum(1) export_state as half_a_sum", schema="finance")
    with pytest.raises(Failure, match=r"finance\.odd cannot be published.*column half_a_sum"):
        house.publish()
    assert not house.published.exists()


def test_parquet_loses_no_digit_and_names_the_mart_that_it_cannot_hold(house, tmp_path):
    house.mart("too_big", f"select {10**38}::hugeint as huge")
    house.mart(
        "odd",
        f"select {BIG}::hugeint as a, [{BIG}::hugeint] as b, {2**128 - 1}::uhugeint as c, "
        f"to_microseconds(-1) as d, '01:02:03+02'::timetz as e, {TIME} as f",
    )
    house.set(parquet_dir="parquet")
    [error] = house.copy()
    assert error.startswith("too_big could not be copied to parquet")
    assert "column huge" in error
    assert [path.name for path in (tmp_path / "parquet").iterdir()] == ["odd.parquet"]
    [row] = pyarrow.parquet.read_table(tmp_path / "parquet" / "odd.parquet").to_pylist()
    texts = [str(2**128 - 1), "-00:00:00.000001", "01:02:03+02", NOON]
    assert [*row.values()] == [Decimal(BIG), [Decimal(BIG)], *texts]
