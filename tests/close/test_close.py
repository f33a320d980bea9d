import csv
import shutil

import duckdb
import pytest

from tests.close.company import CURRENT, FIRST, PARTIAL, SECOND, SUBSCRIPTIONS, months_ago
from tests.support import DAY
from usagemart import close
from usagemart.listener import Listener
from usagemart.report import month_end
from usagemart.warehouse import closes

BOOKED = {
    ("Data", "firebender", None): 100,
    ("Web", "figma", None): 450,
    (None, "figma", None): 150,
}


def lines(company, month, table="rpt_chargeback", file=None):
    sql = f"select team, vendor, restates_month, amount from {table} where month_start = ?"
    return {row[:-1]: row[-1] for row in company.query(sql, month, file=file)}


def words(output):
    return [" ".join(line.split()) for line in output.splitlines()]


def test_a_closed_month_stays_and_the_next_close_books_its_restatement(company, command):
    (company.root / "data" / "SIMULATED.txt").touch()
    inputs = shutil.move(company.root / "inputs", company.root / "data")
    output = words(command("close", FIRST, "--force"))
    period = f"{FIRST} to {SECOND - DAY}"
    assert f"figma default {period} differs USD 615.00 600.00 15.00" in output
    assert f"firebender default {period} no invoice USD \u2013 100.00 \u2013" in output
    assert {"(no team) 150.00 0.00 150.00", "Total 700.00 0.00 700.00"} <= set(output)
    assert company.query("select month_start, is_forced from dim_close") == [(FIRST, False)]
    assert "already closed" in command("close", FIRST, code=2)

    # The close reads this edit itself. It is then cut off before it publishes.
    company.write(f"{inputs}/subscriptions.csv", SUBSCRIPTIONS.format(fee=640))
    close.book(company.settings(), SECOND, Listener())
    assert f"({FIRST:%Y-%m}, {SECOND:%Y-%m}) stay" in command("forget", "firebender", "default")
    assert company.query("select month_start from dim_close") == [(FIRST,)]
    command("transform")

    assert lines(company, FIRST) == BOOKED
    assert lines(company, SECOND) == {
        ("Data", "firebender", None): 100,
        ("Web", "figma", None): 480,
        (None, "figma", None): 160,
        ("Web", "figma", FIRST): 30,
        (None, "figma", FIRST): 10,
    }
    carried = {key: amount for key, amount in lines(company, CURRENT).items() if key[-1]}
    assert carried == {("Data", "firebender", month): -100 for month in (FIRST, SECOND)}
    command("export", "chargeback", "--month", SECOND, "--output", "out.csv")
    rows = list(csv.reader((company.root / "out.csv").read_text().splitlines()))
    restated = ["(no team)", "figma", "10.00", "USD", "closed", "restatement", f"{FIRST:%Y-%m}"]
    assert rows[-1][1:] == restated


def test_refusals_name_their_cause_and_change_nothing(company, command):
    published = company.published.read_bytes()
    assert "not over" in command("close", CURRENT, "--force", code=2)
    assert "not over" in command("close", "9999-12", code=2)
    assert "such as 2026-01" in command("close", "2026-13", code=2)
    assert "not allowed with" in command("close", FIRST, "--force", "--undo", code=2)
    assert "not closed. Closed: none" in command("close", FIRST, "--undo", code=2)
    assert "no data" in command("close", months_ago(9), "--force", code=2)
    with duckdb.connect(company.working) as connection:
        days = [PARTIAL + DAY * n for n in (0, 1, 2, 9)]
        connection.execute("delete from meta.loaded_days where list_contains(?, day)", [days])
    gap = f"firebender: not loaded on {days[0]} to {days[2]}, {days[3]}"
    assert gap in command("close", PARTIAL, code=2)
    assert company.raw("from meta.closed_months") == []
    assert company.published.read_bytes() == published

    assert gap in command("close", PARTIAL, "--force")
    assert company.query("select is_forced from dim_close") == [(True,)]
    assert "closed incomplete" in command(
        "export", "chargeback", "--month", PARTIAL, "--output", "out.xlsx"
    )


@pytest.mark.slow
def test_cost_that_has_lost_its_price_is_not_credited_without_force(company, command):
    close.book(company.settings(), FIRST, Listener())
    # What a minimum adds to an account without a key cannot be known.
    company.write(
        "inputs/subscriptions.csv",
        "vendor,fee,type,currency,period,from,to\n"
        f"figma,500,minimum,USD,monthly,{FIRST},{SECOND - DAY}\nfigma,600,,USD,monthly,{SECOND},",
    )
    assert f"on {FIRST} to {SECOND - DAY}" in command("close", SECOND, code=2)
    sql = "select distinct is_complete from rpt_chargeback where month_start = ?"
    assert company.raw(sql, SECOND) == [(False,)]


def test_undo_works_under_another_currency_and_keeps_a_record(company, command, monkeypatch):
    with duckdb.connect(company.working) as connection:
        for month in (FIRST, SECOND):
            closes.store(connection, month, "USD", is_forced=False)
    monkeypatch.setenv("USAGEMART__REPORTING_CURRENCY", "EUR")
    assert "closed in USD" in command("close", PARTIAL, "--force", code=2)
    assert f"closed in USD ({SECOND:%Y-%m})" in command("close", FIRST, "--undo")
    assert "Published" in command("close", SECOND, "--undo")
    sql = "select distinct is_closed, reporting_currency from rpt_chargeback"
    assert company.query(sql) == [(False, "EUR")]
    assert lines(company, FIRST, "meta.reopened_chargeback", company.working) == BOOKED
    assert company.raw("select reporting_currency from meta.reopened_months") == [("USD",)] * 2


def test_a_close_that_fails_half_way_leaves_the_month_open(company):
    with duckdb.connect(company.working) as connection:
        connection.execute("alter table rpt_chargeback drop column restates_month")
        with pytest.raises(duckdb.BinderException):
            closes.store(connection, FIRST, "USD", is_forced=False)
        assert closes.closed_months(connection) == {}


def test_a_close_that_the_lines_do_not_show_is_noticed(company):
    with duckdb.connect(company.working) as connection:
        connection.execute("insert into dim_close values (?, now(), 'USD', false)", [FIRST])
        assert not month_end.shows_as_closed(connection, FIRST)
        connection.execute("update rpt_chargeback set is_closed = true")
        assert month_end.shows_as_closed(connection, FIRST)
        assert not month_end.shows_as_closed(connection, SECOND)


@pytest.mark.slow
def test_a_project_without_the_month_end_models_is_told_to_upgrade(company, command):
    company.init()
    for name in ("models", "tests"):
        shutil.rmtree(company.root / "dbt_project" / name)
    company.write("dbt_project/models/marts/fct_cost.sql", "select 1 as cost")
    assert "usagemart upgrade" in command("close", FIRST, code=1)
    assert company.raw("from meta.closed_months") == []
