import json
from decimal import Decimal

import pytest

from tests.support import Project

SQL = "select '=1+1' as text, -1234567890123.000000000001 as n, null as x, date '2026-01-02' as d"


def test_each_format_keeps_every_digit(company):
    assert company.run("query", SQL).splitlines()[2].split() == [
        "=1+1",
        "-1234567890123.000000000001",
        "NULL",
        "2026-01-02",
    ]
    assert company.run("query", SQL, "--format", "csv").splitlines() == [
        "text,n,x,d",
        "'=1+1,-1234567890123.000000000001,,2026-01-02",
    ]
    assert json.loads(company.run("query", SQL, "--format", "json"), parse_float=Decimal) == [
        {
            "text": "=1+1",
            "n": Decimal("-1234567890123.000000000001"),
            "x": None,
            "d": "2026-01-02",
        }
    ]


@pytest.mark.parametrize(
    ("sql", "cause"),
    [
        ("delete from fct_cost", "read-only"),
        ("drop table fct_cost; select 1", "read-only"),
        ("copy fct_cost to 'out.csv'; select 1", "disabled"),
        ("-- nothing", "empty"),
        ("from fct_costs", "Did you mean"),
    ],
)
def test_a_query_can_change_nothing(company, sql, cause):
    before = company.published.read_bytes()
    assert cause in company.run("query", sql, code=2)
    assert company.published.read_bytes() == before
    assert not (company.root / "out.csv").exists()


@pytest.mark.parametrize("command", [["query", "select 1"], ["alerts"], ["report"]])
def test_with_nothing_published_it_says_so(tmp_path, sim, command):
    assert "nothing is published" in Project(tmp_path, sim).run(*command, code=1)
    assert list(tmp_path.iterdir()) == []


def test_a_pivot_is_a_query_too(company):
    sql = "pivot (values ('a', 1), ('b', 2)) as t (k, n) on k using sum(n)"
    assert company.run("query", sql, "--format", "csv").split() == ["a,b", "1,2"]
