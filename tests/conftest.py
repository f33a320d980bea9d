import os

import pytest

from tests.support import Project
from usagemart.simulator import Simulator


@pytest.fixture(autouse=True, scope="session")
def isolated_environment():
    """Drop the developer's settings, and send all but loopback traffic to a closed port."""
    with pytest.MonkeyPatch.context() as patch:
        for name in os.environ.copy():
            if name.startswith(("SOURCES__", "USAGEMART_", "DESTINATION__", "DLT_", "DBT_")):
                patch.delenv(name)
        for name in ("http_proxy", "https_proxy", "all_proxy"):
            patch.setenv(name, "http://127.0.0.1:9")
        patch.setenv("no_proxy", "127.0.0.1,localhost")
        patch.setenv("RUNTIME__DLTHUB_TELEMETRY", "false")
        yield


@pytest.fixture
def sim():
    with Simulator(days=45) as simulator:
        yield simulator


@pytest.fixture
def project(tmp_path, sim):
    return Project(tmp_path, sim)


@pytest.fixture
def quick_retries(monkeypatch):
    monkeypatch.setattr("usagemart.extract.http.FIRST_BACKOFF_SECONDS", 0.01)
