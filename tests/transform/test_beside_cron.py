"""An analyst tries an edit in the sandbox and in a dry run, while the scheduled runs go on."""

import re
import time
from collections import Counter
from decimal import ROUND_HALF_UP, Decimal

import pytest

from tests.support import DAY, Project, tables
from usagemart.listener import Listener
from usagemart.simulator import Simulator
from usagemart.warehouse.lock import between_runs, exclusive

pytestmark = pytest.mark.slow
COSTS = "dbt_project/models/staging/firebender/stg_firebender__request_costs.sql"
OWN = "dbt_project/models/own/{}.sql"


@pytest.fixture
def project(tmp_path):
    with Simulator(days=65) as sim:
        sim.add("firebender")
        project = Project(tmp_path, sim)
        project.env["USAGEMART__DATA_DIR"] = "elsewhere"
        project.published = tmp_path / "elsewhere" / "usage.duckdb"
        project.working = tmp_path / "elsewhere" / "state" / "warehouse.duckdb"
        project.init()
        yield project


def cents(amount):
    return f"{amount.quantize(Decimal('0.01'), ROUND_HALF_UP):,}"


def test_the_sandbox_and_the_runs_do_not_disturb_each_other(project, hold):
    assert "no data is stored" in project.run("sandbox", code=2)
    project.load()
    folder, sandbox = project.settings().folder, project.root / "sandbox" / "warehouse.duckdb"
    with exclusive(folder):
        copying = project.start("sandbox")
        assert "Waiting for the run" in copying.stdout.readline()
    assert "dbt build --target dev" in copying.communicate()[0]

    project.write(OWN.format("mine"), "select sum(cost) from {{ ref('fct_model_requests') }}")
    holder = hold(project.working, "read-write")
    assert project.dbt("run", "--target", "dev", "--select", "mine").returncode == 0
    holder.kill()
    total = sum(project.sim.tenants["firebender", "default"].books().cost.values())
    assert project.query("from mine", file=sandbox) == [(total,)]

    hold(sandbox, "read-write")
    assert "is open in dbt" in project.run("sandbox", code=1)
    (project.root / OWN.format("mine")).unlink()
    with between_runs(folder, Listener()):
        loading = project.start("load")
        time.sleep(5)
        assert loading.poll() is None
    assert "Published" in loading.communicate()[0]
    assert loading.returncode == 0
    assert "mine" not in tables(project.published)


def test_a_dry_run_shows_what_an_edit_would_change_and_changes_nothing(project):
    project.write(OWN.format("going"), "select 1 as n")
    project.write(OWN.format("changing"), "select 1 as n, 2 as lost")
    project.write(OWN.format("breaking"), "select 1 as n")
    project.load()
    month = (project.sim.today.replace(day=1) - DAY).replace(day=1)
    project.run("close", f"{month:%Y-%m}")
    assert project.run("transform", "--dry-run").count("no change") == 3

    text = (project.root / COSTS).read_text()
    project.write(COSTS, text.replace("then cost_usd", "then cost_usd * 0.5"))
    (project.root / OWN.format("going")).unlink()
    project.write(OWN.format("coming"), "{{ config(schema='finance') }} select 1 as n")
    project.write(OWN.format("changing"), "select 'a' as n, 3 as gained")
    project.write(OWN.format("breaking"), "selec")
    folder = project.settings().folder

    def stored():
        built = [project.raw(f"from {table} order by all") for table in ("meta.plan", "fct_cost")]
        return folder.published.read_bytes(), folder.status.read_bytes(), built

    before = stored()
    output = re.sub(" +", " ", project.run("transform", "--dry-run", code=1))
    assert stored() == before
    assert list(folder.dry_run.rglob("*.duckdb")) == []

    spend = Counter()
    for key, cost in project.sim.tenants["firebender", "default"].books().cost.items():
        spend[key[0].replace(day=1)] += cost
    for start, cost in spend.items():
        half = cents(cost / 2)
        assert f"{start:%Y-%m} firebender USD {cents(cost)} USD {half} -{half}\n" in output
    restated = Decimal(cents(spend[month] / 2)) - Decimal(cents(spend[month]))
    assert f"{month:%Y-%m} - firebender 0.00 {restated} {restated}\n" in output
    for line in [
        *("going goes", "finance.coming is new", "changing gains the column gained"),
        *("changing loses the column lost", "changing n changes from INTEGER to VARCHAR"),
        "error: breaking would not be renewed",
    ]:
        assert f"\n{line}" in output
    assert "breaking goes" not in output
