import pytest

from tests.support import Project
from usagemart.simulator import Simulator


@pytest.fixture(scope="module")
def short_project(tmp_path_factory):
    """A project of three days, for one load that holds a module's cases as separate accounts."""
    with Simulator(days=3) as sim:
        yield Project(tmp_path_factory.mktemp("short"), sim)
