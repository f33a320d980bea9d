"""Whole loads behind limits that announce nothing, with a second scaled down to 10 ms."""

import threading
import time

import pytest

from tests.extract.limits import Bucket, FixedWindow
from tests.support import Project
from usagemart.simulator import Fault, Response, Simulator

SECOND = 0.01


@pytest.fixture(autouse=True)
def scaled_time(monkeypatch):
    monkeypatch.setattr("usagemart.extract.throttle.SHORTEST_WAIT_SECONDS", SECOND / 10)


def impose(server, limit, is_hinted):
    """Put one limit before all of a server's accounts, in place of the announced quota."""
    lock, answer = threading.Lock(), server.answer

    def limited(request, quota):
        with lock:
            wait = limit.take(time.monotonic() / SECOND)
        if wait:
            return Response(429, {}, {"Retry-After": str(SECOND)} if is_hinted else {})
        return Response(200, answer(request, quota).body)

    server.answer = limited


@pytest.mark.parametrize(
    ("days", "accounts", "limit", "is_hinted"),
    [
        (366, ["default"], Bucket(30, 0.5), True),
        (3, ["a", "b", "c"], Bucket(1, 0.5), True),
        (3, ["a", "b", "c"], FixedWindow(4, 10), False),
    ],
)
def test_a_limit_that_lets_requests_through_fails_no_load(
    tmp_path, days, accounts, limit, is_hinted
):
    with Simulator(days=days) as sim:
        for account in accounts:
            sim.add("openai", account, idle=True)
        server, project = sim.server("openai"), Project(tmp_path, sim)
        impose(server, limit, is_hinted)
        assert [outcome.errors for outcome in project.extract().values()] == [[]] * len(accounts)
    assert 429 in [request.status for request in server.requests]
    loaded = project.raw("select distinct count(*) from meta.loaded_days group by account, feed")
    assert loaded == [(days,)]


def test_an_account_that_is_always_refused_fails_alone(sim, project, monkeypatch):
    monkeypatch.setattr("usagemart.extract.throttle.PATIENCE_SECONDS", 20 * SECOND)
    sim.add("openai", idle=True)
    key = sim.add("openai", "refused", idle=True).key
    refuse = Fault(lambda request, _: request.bearer == key and Response(429, {}), times=None)
    sim.server("openai").faults.append(refuse)
    outcomes = project.extract(since=sim.today)
    assert not outcomes["openai"].errors
    [error] = outcomes["openai/refused"].errors
    assert "rate limit did not lift" in error
