"""Any sequence of revisions, failures, restores and loads ends equal to one clean load."""

import shutil
from datetime import UTC, datetime

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from tests.support import DAY, Project
from usagemart.simulator import Fault, Response, Simulator
from usagemart.sources import VENDORS

pytestmark = pytest.mark.slow
FAULTS = [
    "reset",
    "cut",
    Response(500, {}),
    Response(401, {}),
    Response(200, "<html>"),
    Response(200, {}),
]
vendors = st.sampled_from(list(VENDORS))
# Each round changes some recent days, makes one vendor fail, loads, and may then be undone.
rounds = st.fixed_dictionaries(
    {
        "changes": st.lists(
            st.tuples(vendors, st.sampled_from(["revise", "empty"]), st.integers(0, 3)),
            min_size=1,
            max_size=8,
        ),
        "failure": st.tuples(
            vendors, st.sampled_from(FAULTS), st.integers(0, 8), st.integers(1, 9)
        ),
        "days_pass": st.integers(0, 5),
        "is_undone": st.booleans(),
    }
)


@settings(
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=8,
    suppress_health_check=list(HealthCheck),
)
@given(history=st.lists(rounds, min_size=2, max_size=4))
def test_any_history_ends_equal_to_a_clean_load(tmp_path_factory, quick_retries, history):
    with Simulator(days=30) as sim:
        for vendor in VENDORS:
            sim.add(vendor)
        project = Project(tmp_path_factory.mktemp("history"), sim)
        backup = project.root / "backup"
        now = datetime.now(UTC) - DAY * 21
        project.extract(now)
        for step in history:
            shutil.copytree(project.root / "data", backup, dirs_exist_ok=True)
            for vendor, change, days_ago in step["changes"]:
                getattr(sim.tenants[vendor, "default"], change)(now.date() - DAY * days_ago)
            now += DAY * step["days_pass"]
            vendor, fault, after, times = step["failure"]
            sim.server(vendor).faults.append(Fault(fault, after=after, times=times))
            project.extract(now)
            sim.server(vendor).faults.clear()
            if step["is_undone"]:
                shutil.copytree(backup, project.root / "data", dirs_exist_ok=True)
        assert not any(outcome.errors for outcome in project.extract().values())

        clean = Project(tmp_path_factory.mktemp("clean"), sim)
        clean.extract()
        assert project.raw_days() == clean.raw_days()
