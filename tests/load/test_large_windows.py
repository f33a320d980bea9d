"""A window of many rows waits in a temporary file, and new days are stored without a merge."""

import errno
import tempfile

import pytest

from tests.support import DAY, Project
from usagemart.extract import feeds, spool
from usagemart.simulator import Fault

IDS = "select request_id, day from raw_firebender.model_requests order by all"


@pytest.fixture
def tenant(sim):
    return sim.add("firebender")


def make_every_window_large(monkeypatch):
    monkeypatch.setattr(spool, "MOST_BYTES", 1_000)
    monkeypatch.setattr(feeds, "ROWS_A_CONVERSION", 1)
    monkeypatch.setattr("usagemart.sources.firebender.feeds.PAGE_SIZE", 30)


def in_ledger(tenant):
    return sorted((r.request_id, day) for day, rows in tenant.ledger.items() for r in rows)


def test_rows_that_waited_in_a_file_are_stored_as_any_others(sim, tenant, tmp_path, monkeypatch):
    usual, large = Project(tmp_path / "usual", sim), Project(tmp_path / "large", sim)
    usual.extract()
    make_every_window_large(monkeypatch)
    large.extract()
    assert large.raw_days() == usual.raw_days()

    tenant.revise(sim.today - DAY)
    tenant.empty(sim.today - 2 * DAY)
    large.extract()
    assert large.raw(IDS) == in_ledger(tenant)


def test_a_full_temporary_folder_is_named_and_loses_nothing(sim, tenant, project, monkeypatch):
    project.extract()
    before = project.raw_days()

    def no_room():
        raise OSError(errno.ENOSPC, "No space left on device")

    make_every_window_large(monkeypatch)
    monkeypatch.setattr(spool, "TemporaryFile", no_room)
    tenant.revise(sim.today - DAY)
    errors = project.extract()["firebender"].errors
    assert f"cannot wait in {tempfile.gettempdir()}: No space left on device" in errors[0]
    assert project.raw_days() == before


def test_a_request_sent_twice_for_a_new_day_counts_once(sim, tenant, project):
    def repeat(request, response):
        response.body["data"] += response.body["data"][:1]

    sim.server("firebender").faults.append(Fault(repeat, "/model-requests"))
    assert not project.extract()["firebender"].errors
    assert project.raw(IDS) == in_ledger(tenant)


def test_a_request_that_moves_to_a_new_day_counts_once(sim, tenant, project):
    first, last = sim.today - 30 * DAY, sim.today - 20 * DAY
    project.extract(since=first, until=last)
    [(moved,)] = project.raw("select min(request_id) from raw_firebender.model_requests")

    def move(request, response):
        response.body["data"].append(response.body["data"][0] | {"requestId": moved})

    sim.server("firebender").faults.append(Fault(move, "/model-requests"))
    assert not project.extract(since=last + DAY, until=last + 7 * DAY)["firebender"].errors
    [day] = [day for request_id, day in project.raw(IDS) if request_id == moved]
    assert day > last
