import csv
import gzip
import json
import os
import pty
import subprocess
import sys
import zipfile
from collections import Counter
from decimal import Decimal

import duckdb
import pytest

from tests.support import DAY, REPOSITORY
from usagemart.transform.origin import FIRST_RELEASE


def test_a_load_with_no_credential_says_where_to_put_one(project):
    project.is_prebuilt = False
    output = project.run("load", code=2)
    assert ".dlt/secrets.toml" in output
    assert "SOURCES__STAFFIFY__API_KEY" in output
    assert list(project.root.iterdir()) == []


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        (["--vendor", "yapper"], "yapper"),
        (["--vendor", "zyphr"], "SOURCES__ZYPHR__API_KEY"),
        (["--since", "2026-02-30"], "2026-02-30"),
        (["--since", "2999-01-01"], "2999-01-01"),
        (["--since", "2026-02-02", "--until", "2026-02-01"], "is before --since"),
        (["--until", "2020-01-01"], "is before the start date of yappr"),
    ],
)
def test_bad_arguments_are_named_before_any_request(sim, project, arguments, named):
    sim.add("yappr")
    assert named in project.run("load", *arguments, code=2)
    assert sim.server("yappr").requests == []


def test_one_vendor_loads_alone_with_plain_lines_or_live_progress(sim, project):
    sim.add("zyphr")
    sim.add("yappr")
    plain = project.run("load", "--vendor", "zyphr")
    assert "\x1b" not in plain
    assert "\r" not in plain
    assert sim.server("yappr").requests == []
    assert project.query("select distinct vendor from fct_volume") == [("zyphr",)]

    ours, theirs = pty.openpty()
    project.env["TERM"] = "xterm"
    process = project.start("load", "--since", sim.today - DAY, stdout=theirs)
    shown = b""
    while b"Published" not in shown:
        shown += os.read(ours, 65536)
    assert process.wait() == 0
    assert b"\x1b[" in shown
    assert b"parts" in shown


def assert_shows_a_month_end(demo):
    with duckdb.connect(demo / "usage.duckdb", read_only=True) as connection:

        def rows(sql):
            return connection.execute(sql).fetchall()

        [(no_team, methods)] = rows(
            "select sum(spend) filter (team is null) / sum(spend), list(distinct method) "
            "from fct_allocated_cost"
        )
        assert 0 < no_team < 0.05
        assert {"fixed", "by_cost", "by_users"} <= set(methods)
        assert rows(
            "select vendor, difference from rpt_invoices where status in ('differs', 'no_invoice')"
        ) == [("staffify", 85)]
        assert rows("select count(*), bool_or(is_forced) from dim_close") == [(3, False)]
        assert rows("select vendor, sum(difference) from rpt_restatements group by all") == [
            ("yappr", 142.5)
        ]
    page = (demo / "report.html").read_text()
    for shown in [
        "Differs +85.00",
        "includes +142.50 for months that were closed",
        "<h2>Restatements",
        "<h2>Why ",
        "with shared cost",
        "GBP 600.00",
        "People active with any vendor",
        "Amazon Elastic Compute Cloud",
        "Production",
    ]:
        assert shown in page


def assert_equals_its_cloud_bill(demo):
    effective, billed = Counter(), Counter()
    parts = sorted(demo.glob("inputs/bills/aws/focus/data/billing_period=*/*.csv.gz"))
    for part in parts:
        for row in csv.DictReader(gzip.decompress(part.read_bytes()).decode().splitlines()):
            month, team = row["ChargePeriodStart"][:7], json.loads(row["Tags"]).get("team")
            key = month, row["ServiceName"], row["SubAccountName"], team
            effective[key] += Decimal(row["EffectiveCost"])
            billed[month] += Decimal(row["BilledCost"])
    assert len(parts) == len(billed) == 5

    with duckdb.connect(demo / "usage.duckdb", read_only=True) as connection:
        cost = connection.execute(
            "select strftime(usage_date, '%Y-%m'), product, project_name, team, sum(cost) as cost "
            "from fct_cost left join dim_project using (vendor, project) "
            "where vendor = 'aws' group by all"
        ).fetchall()
        months = connection.execute(
            "select strftime(billed_on, '%Y-%m'), sum(billed_cost) from fct_billed_cost "
            "where vendor = 'aws' group by all"
        ).fetchall()
        invoices = "select status from rpt_invoices where vendor = 'aws' and invoiced is not null"
        assert connection.execute(invoices).fetchall() == [("matches",)] * 4
    assert Counter({row[:-1]: row[-1] for row in cost}) == effective
    assert dict(months) == billed


@pytest.mark.slow
def test_the_demo_shows_a_month_end_and_keeps_apart_from_the_real_project(sim, project):
    sim.add("yappr")
    zipfile.ZipFile(FIRST_RELEASE).extractall(project.root)
    before = set(project.root.rglob("*"))
    project.env["USAGEMART__AFTER_PUBLISH"] = "touch ran"
    output = project.run("demo")
    assert "simulated" in output
    assert "Spend by vendor and month" in output
    assert str(project.root / "demo" / "usage.duckdb") in output
    assert "from an older release" in output
    demo = project.root / "demo"
    assert set(project.root.rglob("*")) == {*before, demo, *demo.rglob("*")}
    assert_shows_a_month_end(demo)
    assert_equals_its_cloud_bill(demo)

    project.env["USAGEMART__DATA_DIR"] = "demo"
    assert "must not mix" in project.run("load", code=2)
    assert sim.server("yappr").requests == []


def test_the_demo_deletes_no_folder_of_anyone_else(project):
    kept = project.write("demo/notes.txt", "mine")
    assert "--folder" in project.run("demo", code=2)
    assert list(kept.parent.iterdir()) == [kept]


def test_init_overwrites_nothing(project):
    project.run("init")
    model = project.write("dbt_project/models/marts/fct_cost.sql", "edited")
    assert "Wrote 0 files" in project.run("init")
    assert model.read_text() == "edited"
    assert (project.root / ".gitignore").read_text().count(".dlt/secrets.toml") == 1


@pytest.mark.slow
def test_a_wheel_works_outside_the_checkout(sim, project, tmp_path_factory):
    site = tmp_path_factory.mktemp("site")
    build = [sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", site]
    subprocess.run(build, cwd=REPOSITORY, check=True, capture_output=True)
    zipfile.ZipFile(next(site.glob("*.whl"))).extractall(site)
    (site / "usagemart/starter/dbt_project/models/from_wheel.sql").write_text("select 1 as n")
    assert (site / "usagemart/transform" / FIRST_RELEASE.name).exists()
    sim.add("firebender")
    project.env["PYTHONPATH"] = str(site)
    project.run("load")
    project.assert_equals_books()
    assert project.query("from from_wheel") == [(1,)]
    project.run("init")
    assert (project.root / "dbt_project/models/from_wheel.sql").exists()
    assert (project.root / ".dlt/secrets.example.toml").exists()
