import gc
import os
import sys

import pytest

from tests import prebuilt
from tests.holder import Holder
from tests.support import Project
from usagemart.simulator import Simulator


def pytest_collection_finish():
    # Each dlt pipeline ends with a collection, which need not search all that was imported.
    gc.freeze()


def pytest_configure(config):
    prebuilt.FOLDER = config.cache.mkdir("prebuilt")


@pytest.fixture(autouse=True, scope="session")
def isolated_environment():
    """Drop the developer's settings, and send all but loopback traffic to a closed port."""
    with pytest.MonkeyPatch.context() as patch:
        for name in os.environ.copy():
            if name.startswith(
                ("SOURCES__", "USAGEMART_", "DESTINATION__", "DLT_", "DBT_", "AWS_")
            ):
                patch.delenv(name)
        for name in ("http_proxy", "https_proxy", "all_proxy"):
            patch.setenv(name, "http://127.0.0.1:9")
        patch.setenv("no_proxy", "127.0.0.1,localhost")
        patch.setenv("AWS_EC2_METADATA_DISABLED", "true")
        for name in ("AWS_CONFIG_FILE", "AWS_SHARED_CREDENTIALS_FILE", "BOTO_CONFIG"):
            patch.setenv(name, os.devnull)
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


@pytest.fixture
def hold():
    holders = []

    def hold(path, mode, python=sys.executable):
        holders.append(Holder(path, mode, python))
        return holders[-1]

    yield hold
    for holder in holders:
        holder.process.kill()
