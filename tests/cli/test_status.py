import json
import subprocess
import sys

import pytest

from tests.support import Project
from usagemart.simulator import Fault, Response, Simulator


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    """Zyphr has loaded, and Yappr has failed on its only try."""
    with Simulator(days=10) as sim:
        sim.add("zyphr")
        sim.add("yappr")
        sim.server("yappr").faults.append(Fault(Response(404, {}), times=None))
        project = Project(tmp_path_factory.mktemp("status"), sim)
        project.init()
        project.write(".dlt/config.toml", '\ufeff[usagemart]\r\nreporting_currency = "USD"\r\n')
        project.run("load", code=1)
        yield project


def test_status_tells_fresh_from_stale(project):
    status = json.loads(project.run("status", "--json", code=1))
    yappr, zyphr = status["accounts"]
    assert (yappr["stale"], yappr["last_success"], yappr["data_through"]) == (True, None, None)
    assert "HTTP 404" in yappr["last_error"]
    assert (zyphr["stale"], zyphr["data_through"]) == (False, str(project.sim.today))
    rows = [line.split()[:3] for line in project.run("status", code=1).splitlines()]
    assert ["yappr", "default", "stale"] in rows
    assert ["zyphr", "default", "fresh"] in rows


def test_an_old_success_is_stale(project, monkeypatch):
    monkeypatch.setenv("USAGEMART__STALE_AFTER_HOURS", "0.00001")
    assert all(a["stale"] for a in json.loads(project.run("status", "--json", code=1))["accounts"])


@pytest.mark.slow
def test_the_published_file_and_dbt_say_the_same(project):
    runs = "select vendor, status, error is not null from fct_load_runs order by all"
    assert project.query(runs) == [("yappr", "failed", True), ("zyphr", "succeeded", False)]
    assert project.query("select vendor from dim_account where is_stale") == [("yappr",)]
    lines = project.dbt("source", "freshness").stdout.splitlines()
    assert {line.split(" of ")[2].split(".")[0] for line in lines if "STALE fresh" in line} == {
        "yappr"
    }


@pytest.mark.parametrize("arguments", [["--help"], ["status"]])
def test_light_commands_import_neither_dlt_nor_dbt(project, arguments):
    command = [sys.executable, "-X", "importtime", "-m", "usagemart", *arguments]
    log = subprocess.run(command, cwd=project.root, capture_output=True, text=True).stderr
    imported = {line.rsplit("|", 1)[-1].strip().split(".")[0] for line in log.splitlines()}
    assert "usagemart" in imported
    assert not imported & {"dlt", "dbt", "duckdb", "pyarrow"}
