"""The projects and data folders that the releases wrote, under today's code."""

import csv
import json
import os
import subprocess
import sys
from collections import Counter
from decimal import ROUND_HALF_UP, Decimal

import pytest

from tests.support import DAY, REPOSITORY, Project, assert_same, books
from usagemart.errors import Failure
from usagemart.folders import DataFolder
from usagemart.report.published import published_file, require_table
from usagemart.simulator import Fault
from usagemart.transform.origin import RECORD, read_origin
from usagemart.transform.project import starter_files
from usagemart.transform.upgrade import notice, upgrade

RELEASE, SECOND_RELEASE = "b090f97", "980ddd9"
VENDORS = ("staffify", "zyphr", "firebender", "openai", "anthropic", "twilio")
FEES = "vendor,fee,currency,period,from,billed_on\nfigma,31,USD,monthly,{0},{0}\n"
SNAPSHOT = """
    {% snapshot balances %}
    {{ config(schema='history', unique_key='account', strategy='check', check_cols=['balance']) }}
    select account, balance from {{ ref('fct_balances') }} where is_latest and vendor = 'yappr'
    {% endsnapshot %}
"""


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    return command_of(RELEASE, tmp_path_factory.mktemp("release"))


def command_of(commit, code):
    """Return a function that runs a release's command in a project."""
    archive = subprocess.run(["git", "archive", commit], cwd=REPOSITORY, capture_output=True)
    if archive.returncode:
        pytest.skip(f"needs commit {commit}, which this clone lacks")
    subprocess.run(["tar", "x"], input=archive.stdout, cwd=code, check=True)

    def run(project, *arguments):
        ran = subprocess.run(
            [sys.executable, "-m", "usagemart", *arguments],
            cwd=project.root,
            env=os.environ | project.environment() | {"PYTHONPATH": str(code / "pipelines")},
            capture_output=True,
            text=True,
        )
        assert ran.returncode == 0, ran.stdout + ran.stderr

    return run


def contents(root):
    files = {p.relative_to(root).as_posix(): p.read_bytes() for p in root.rglob("*") if p.is_file()}
    return {
        n: text
        for n, text in files.items()
        if n not in (".gitignore", RECORD) and ".backup-" not in n
    }


def test_the_shipped_base_is_what_the_release_wrote_and_upgrades_to_todays(released, project):
    released(project, "init")
    assert read_origin(project.root).files == contents(project.root)
    assert "older release" in notice(project.root)
    upgrade(project.root)
    assert contents(project.root) == starter_files()
    assert notice(project.root) is None


def edit(project, name, old, new):
    path = project.root / "dbt_project" / name
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def expected(project, vendor, account):
    """The books, with the user's discount."""
    kept = books(project.sim.tenants[vendor, account])
    if vendor == "openai":
        kept["cost"] = {key: cost / 2 for key, cost in kept["cost"].items()}
    return kept


def by_day(figures):
    days = Counter()
    for (day, *_), amount in figures.items():
        days[day] += amount
    return days


def assert_answers_agree_with_the_books(project):
    totals, month = Counter(), Decimal(0)
    for key, tenant in project.sim.tenants.items():
        currency, days = tenant.books().currency, by_day(expected(project, *key)["cost"])
        assert by_day(project.facts(*key)["cost"]) == days, key
        totals[currency] += days.total()
        for day, cost in days.items():
            if day >= project.sim.today.replace(day=1):
                month += cost * (project.sim.rate(day, "USD")[0] if currency == "EUR" else 1)

    project.run("export", "focus", "--output", "focus.csv")
    exported = Counter()
    for row in csv.DictReader((project.root / "focus.csv").read_text().splitlines()):
        exported[row["BillingCurrency"]] += Decimal(row["EffectiveCost"])
    assert exported == totals

    project.run("report")
    page = (project.root / "data" / "report.html").read_text()
    assert f'id="spent">{month.quantize(Decimal("0.01"), ROUND_HALF_UP):,}' in page
    assert '<p class="figure">987,654</p>' in page
    assert isinstance(json.loads(project.run("alerts", "--json")), list)


def add_unpriced_use(request, response):
    results = response.body["data"][-1]["results"]
    results.append({"object": "organization.costs.result", "line_item": "new", "amount": None})


@pytest.mark.slow
def test_the_released_project_works_before_and_after_an_upgrade(released, sim, tmp_path):
    project = Project(tmp_path, sim, is_prebuilt=False)
    for vendor in VENDORS:
        sim.add(vendor)
    # The release took the newer contract's refunds for cost, which only its upgrade corrects.
    sim.add("yappr", "older", contract="older")
    yappr = sim.add("yappr")
    yappr.empty(sim.today - 4 * DAY)
    sim.add("twilio", "leaving")
    sim.tenants["zyphr", "default"].limits = dict.fromkeys(
        sim.tenants["zyphr", "default"].limits, -1
    )

    released(project, "init")
    edit(
        project,
        "models/staging/openai/stg_openai__cost.sql",
        "value as cost",
        "value * 0.5 as cost",
    )
    edit(project, "dbt_project.yml", "critical_days: 3", "critical_days: 5")
    edit(project, "models/staging/staffify/stg_staffify__cost.sql", "raw table.", "raw data.")
    project.write("dbt_project/snapshots/balances.sql", SNAPSHOT)
    project.write("inputs/budgets.csv", f"month,amount,currency\n{sim.today:%Y-%m},987654,USD\n")
    released(project, "load")

    # On the file that the release published.
    assert_answers_agree_with_the_books(project)
    assert "fresh" in project.run("status")
    assert "964.5" in project.run("query", "select balance from fct_balances")
    with published_file(DataFolder(project.root / "data")) as connection:
        require_table(connection, "fct_cost", "cost")
        with pytest.raises(Failure, match=r"fct_coverage.*`usagemart upgrade`"):
            require_table(connection, "fct_coverage")
    assert "Deleted" in project.run("forget", "twilio", "leaving")
    del sim.tenants["twilio", "leaving"]

    # Today's loader, and the released project.
    yappr.billing["balance_cents"] = 50_000
    for tenant in sim.tenants.values():
        tenant.revise(sim.today - DAY)
    sim.server("openai").faults.append(Fault(add_unpriced_use, path="/costs", times=None))
    assert project.run("load").count("usagemart upgrade") == 1
    assert_answers_agree_with_the_books(project)
    assert project.query("select cost from fct_cost where product = 'new'") == [(None,)]

    published = project.published.read_bytes()
    fees = project.write("inputs/subscriptions.csv", FEES.format(sim.today))
    assert "would misread a fee with billed_on" in project.run("transform", code=1)
    assert project.published.read_bytes() == published

    output = project.run("upgrade", code=1)
    assert "conflict  dbt_project/models/staging/staffify/stg_staffify__cost.sql" in output
    assert "1 in conflict" in output
    assert "Nothing failed" in output
    assert fees.read_text() == FEES.format(sim.today)
    assert "critical_days: 5" in (project.root / "dbt_project/dbt_project.yml").read_text()

    yappr.billing["balance_cents"] = 40_000
    project.run("load", "--since", sim.first_day)
    for key in sim.tenants:
        assert_same(project.facts(*key), expected(project, *key), key)
    assert project.query("select count(*) from fct_cost where vendor = 'figma'") == [(1,)]
    for history in [
        "fct_balances where vendor = 'yappr' order by observed_at",
        "history.balances order by dbt_valid_from",
    ]:
        assert project.query(f"select balance from {history}") == [(964.5,), (500,), (400,)]
    project.run("report")
    project.run("export", "focus", "--output", "focus.csv")


@pytest.mark.slow
def test_the_second_releases_stale_table_is_mended_without_an_upgrade(sim, tmp_path_factory):
    """That release took a total with no day for something that no day's change could move."""
    code = tmp_path_factory.mktemp("second")
    released = command_of(SECOND_RELEASE, code)
    threshold = code / "pipelines/usagemart/transform/contents.py"
    threshold.write_text(threshold.read_text().replace("50_000", "1"))
    project = Project(tmp_path_factory.mktemp("user"), sim, is_prebuilt=False)
    firebender = sim.add("firebender")
    released(project, "init")
    project.write(
        "dbt_project/models/marts/rpt_total.sql",
        "with daily as (select usage_date, sum(cost) as cost from {{ ref('fct_cost') }} group by 1)"
        " select * from daily union all select null, sum(cost) from daily",
    )
    released(project, "load")
    firebender.empty(sim.today - DAY)
    released(project, "load")
    total, books = "select cost from rpt_total where usage_date is null", firebender.books()
    assert project.query(total) != [(sum(books.cost.values()),)]

    assert "rebuilt whole and not by day, which is slower" in project.run("load")
    assert project.query(total) == [(sum(books.cost.values()),)]
    project.assert_equals_books()
    project.run("report")
    project.run("export", "focus", "--output", "focus.csv")
    assert "USAGEMART_WORKING_FILE=../sandbox/warehouse.duckdb dbt" in project.run("sandbox")

    assert "It builds." in project.run("upgrade")
    assert "slower" not in project.run("load")
    assert project.query(total) == [(sum(books.cost.values()),)]
    project.assert_equals_books()
