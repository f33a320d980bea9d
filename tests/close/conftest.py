import shutil

import pytest

from tests.close.company import ALLOCATIONS, INVOICES, MONTHS, SUBSCRIPTIONS, TODAY
from tests.models.accounts import firebender
from tests.support import Project
from usagemart.cli import run
from usagemart.simulator import Simulator


@pytest.fixture(scope="session")
def loaded(tmp_path_factory):
    """Firebender costs 100 dollars on each month's first day. The oldest month lacks two days."""
    first_day = MONTHS[0].replace(day=3)
    with Simulator(days=(TODAY - first_day).days + 1, today=TODAY) as sim:
        firebender(sim, "default", lambda day: ["ann@example.com"] * (day.day == 1))
        project = Project(tmp_path_factory.mktemp("close"), sim)
        project.write("inputs/subscriptions.csv", SUBSCRIPTIONS.format(fee=600))
        project.write("inputs/teams.csv", "team,email\nData,ann@example.com")
        project.write("inputs/allocations.csv", ALLOCATIONS)
        project.write("inputs/invoices.csv", INVOICES)
        project.load()
        yield project


@pytest.fixture
def company(loaded, tmp_path, monkeypatch):
    """A copy of that folder, in which commands run."""
    shutil.copytree(loaded.root, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return Project(tmp_path, loaded.sim)


@pytest.fixture
def command(company, capsys):
    """Run a command in this process, check its exit code, and return all that it printed."""

    def command(*arguments, code=0):
        try:
            found = run([f"{a:%Y-%m}" if hasattr(a, "year") else a for a in arguments])
        except SystemExit as exit:
            found = exit.code
        output = "".join(capsys.readouterr())
        assert found == code, output
        return output

    return command
