"""The machine misbehaves. The published file stays whole, and the next run catches up."""

import json
import random
import resource
import shutil
import signal
import subprocess
import time
from contextlib import contextmanager

import duckdb
import psutil
import pytest

from tests.support import DAY, Project, books
from usagemart.simulator import Fault, Simulator

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def loaded(tmp_path_factory):
    with Simulator(days=45) as sim:
        sim.add("staffify")
        sim.add("firebender")
        project = Project(tmp_path_factory.mktemp("machine"), sim)
        project.init()
        project.run("load")
        yield project


@pytest.fixture
def project(loaded):
    """A published project, whose vendors have revised yesterday since."""
    for (vendor, _), tenant in loaded.sim.tenants.items():
        tenant.revise(loaded.sim.today - DAY)
        loaded.sim.server(vendor).faults.clear()
        loaded.sim.server(vendor).requests.clear()
    return loaded


@contextmanager
def published_file_untouched(project):
    before = project.published.read_bytes()
    yield
    assert project.published.read_bytes() == before


def wait_until(condition, process):
    while not condition():
        assert process.poll() is None, process.communicate()[0]
        time.sleep(0.001)


def in_scratch(project, pattern):
    def exists():
        try:
            return any((project.working.parent / "scratch").glob(pattern))
        except OSError:
            return False

    return exists


def catches_up(project):
    project.run("load")
    project.assert_equals_books()


def kill_when(project, condition, delay=0):
    """Kill the run alone, and see that whatever it started ends by itself."""
    shutil.rmtree(project.working.parent / "scratch", ignore_errors=True)
    process = project.start("load")
    wait_until(condition, process)
    children = psutil.Process(process.pid).children(recursive=True)
    time.sleep(delay)
    process.kill()
    process.communicate()
    for _ in range(3000):
        if not any(map(is_alive, children)):
            return
        time.sleep(0.01)
    pytest.fail("dbt outlived the run")


def heed_ctrl_c():
    """A shell that runs the tests in the background has them ignore it."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def ends_at(number, process):
    process.send_signal(number)
    output, _ = process.communicate(timeout=60)
    assert process.returncode == 130, output
    assert "interrupted" in output
    assert "Traceback" not in output
    return output


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_sigkill_in_any_stage_loses_and_doubles_nothing(project):
    server = project.sim.server("staffify")
    with published_file_untouched(project):
        kill_when(project, lambda: len(server.requests) > 5)
        kill_when(project, in_scratch(project, "**/started_jobs/*.parquet*"))
        kill_when(project, in_scratch(project, "**/started_jobs/*.sql*"))
        delays = random.Random(1)
        for _ in range(4):
            kill_when(project, in_scratch(project, "*/usagemart"), delays.uniform(0, 0.4))
        kill_when(project, in_scratch(project, "usage.duckdb"))
        project.write("dbt_project/README.md", "Any edit has dbt read the project.")
        log = project.write("data/state/dbt/dbt.log", "")
        kill_when(project, lambda: "Registered adapter" in log.read_text())
        seed = project.write("dbt_project/seeds/shares.csv", "vendor,share\nyappr,2\n")
        kill_when(project, lambda: "main.shares" in log.read_text())
        seed.unlink()
    catches_up(project)


def test_a_second_run_exits_3_and_ctrl_c_ends_the_first(project):
    server = project.sim.server("staffify")
    server.faults.append(Fault("hang"))
    with published_file_untouched(project):
        first = project.start("load", preexec_fn=heed_ctrl_c)
        wait_until(lambda: server.requests, first)
        assert "another run" in project.run("load", code=3)
        assert "another run" in project.run("transform", code=3)
        assert "fresh" in project.run("status")
        ends_at(signal.SIGINT, first)
    catches_up(project)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_the_run_while_dlt_stores_rows(project, number):
    with published_file_untouched(project):
        process = project.start("load", preexec_fn=heed_ctrl_c)
        wait_until(in_scratch(project, "**/started_jobs/*"), process)
        ends_at(number, process)
    catches_up(project)


def test_a_signal_in_a_long_query_is_no_error_of_the_query(project):
    endless = "select sum(hash(range)) as n from range(1e11::bigint)"
    model = project.write("dbt_project/models/a_long_one.sql", endless)
    with published_file_untouched(project):
        process = project.start("--verbose", "transform")
        next(line for line in process.stdout if "a_long_one: whole" in line)
        time.sleep(0.5)
        output = ends_at(signal.SIGTERM, process)
    model.unlink()
    assert "Query interrupted" not in output
    catches_up(project)


@pytest.mark.parametrize("kilobytes", [8, 600])
def test_writes_that_fail_leave_the_last_good_file(project, kilobytes):
    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (kilobytes * 1024,) * 2)

    with published_file_untouched(project):
        output = project.run("load", code=1, preexec_fn=limit_file_size)
    assert "File too large" in output


def test_a_full_disk_leaves_the_last_good_file(project, tmp_path):
    mount = ["mount", "-t", "tmpfs", "-o", "size=100m", "tmpfs", tmp_path]
    if subprocess.run(mount, capture_output=True).returncode:
        pytest.skip("mounting a small disk needs root")
    try:
        small = Project(tmp_path, project.sim)
        shutil.copytree(project.root / "data", tmp_path / "data")
        for free in (20_000, 2_500_000):
            small.write("filler", b"")
            small.write("filler", bytes(shutil.disk_usage(tmp_path).free - free))
            with published_file_untouched(small):
                assert "No space left" in small.run("load", code=1)
        (tmp_path / "filler").unlink()
        catches_up(small)
    finally:
        subprocess.run(["umount", "--lazy", tmp_path], check=True)


def test_an_analyst_holding_the_working_file_is_named(project, hold):
    holder = hold(project.working, "read-only")
    with published_file_untouched(project):
        assert f"PID {holder.process.pid}" in project.run("load", code=1)
    holder.kill()


@pytest.mark.parametrize(
    ("model", "edit", "named"),
    [
        ("marts/dim_date.sql", lambda sql: sql.replace("isodow", "nonsense"), "model dim_date"),
        ("marts/dim_user.sql", lambda sql: sql + "{{ ref('gone') }}", "dim_user"),
        (
            "staging/staffify/stg_staffify__usage.sql",
            lambda sql: sql.replace("-1 as sign", "0 as sign"),
            "test staffify_ties_out",
        ),
    ],
)
def test_a_broken_model_or_failing_test_is_named_and_publishes_nothing(project, model, edit, named):
    path = project.root / "dbt_project" / "models" / model
    original = path.read_text()
    path.write_text(edit(original))
    try:
        with published_file_untouched(project):
            assert named in project.run("load", code=1)
    finally:
        path.write_text(original)
    assert named in json.loads(project.run("status", "--json"))["last_error"]


def test_a_restored_backup_catches_up_by_itself(project, tmp_path):
    shutil.copytree(project.root / "data", tmp_path / "backup")
    project.extract()
    shutil.rmtree(project.root / "data")
    shutil.copytree(tmp_path / "backup", project.root / "data")
    stale = project.facts("staffify")
    assert stale != books(project.sim.tenants["staffify", "default"])
    catches_up(project)


def test_a_newer_format_is_refused_and_left_alone(project, tmp_path):
    newer = Project(tmp_path, project.sim)
    shutil.copytree(project.root / "data", tmp_path / "data")
    with duckdb.connect(newer.working) as connection:
        connection.execute("update meta.format set version = 99")
    before = newer.working.read_bytes()
    assert "format version 99" in newer.run("load", code=1)
    assert newer.working.read_bytes() == before
    assert project.sim.server("staffify").requests == []


def test_a_lost_working_file_does_not_empty_the_published_one(project, tmp_path):
    orphan = Project(tmp_path, project.sim)
    orphan.write("data/usage.duckdb", project.published.read_bytes())
    with published_file_untouched(orphan):
        assert "is missing" in orphan.run("transform", code=2)
        for vendor in ("STAFFIFY", "FIREBENDER"):
            orphan.env[f"SOURCES__{vendor}__API_KEY"] = "not-the-key"
        assert "nothing was published" in orphan.run("load", code=1)
        assert "is missing" in orphan.run("transform", code=2)
