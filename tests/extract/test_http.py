"""The client against a vendor that misbehaves, over real sockets."""

import gzip
import math
import socket
import threading
import time

import pytest

from usagemart.extract.account import Account
from usagemart.extract.errors import AccountDown, BadResponse, VendorError
from usagemart.extract.http import Api
from usagemart.extract.pacing import Limits, asked_wait
from usagemart.simulator import Fault, Response
from usagemart.sources import vendor_named

PATH = "/v1/credits"


class RecordedLimits(Limits):
    """Notes each wait that the client is about to make, and ends the run instead of waiting."""

    def seconds_left(self, needed=0):
        if needed > 2:
            raise AccountDown(f"would wait {round(needed)}")
        return super().seconds_left(needed)


@pytest.fixture
def server(sim):
    return sim.server("staffify")


@pytest.fixture
def connect(sim, server):
    tenant = sim.add("staffify")

    def connect(limits=None):
        account = Account("staffify", "default", tenant.key, server.url)
        return vendor_named("staffify").connect(account, limits)

    return connect


@pytest.mark.parametrize(
    "fault",
    [
        Response(500, {}),
        Response(503, "<html>"),
        Response(200, '{"balance": 4'),
        "reset",
        "cut",
        "hang",
    ],
)
def test_a_passing_fault_is_retried(connect, server, fault, quick_retries):
    server.faults.append(Fault(fault, times=2))
    assert "balance" in connect(Limits(timeout_seconds=0.5)).get(PATH)
    assert len(server.requests) == 3


def test_retries_are_bounded(connect, server, quick_retries):
    server.faults.append(Fault(Response(502, {}), times=None))
    with pytest.raises(AccountDown, match="HTTP 502, on 5 tries"):
        connect().get(PATH)
    assert len(server.requests) == 5


@pytest.mark.parametrize("status", [400, 401, 403, 404])
def test_a_refusal_is_not_retried(connect, server, status):
    server.faults.append(Fault(Response(status, {"error": "No", "code": "NOPE"}), times=None))
    with pytest.raises(VendorError, match=rf"HTTP {status} \(NOPE: No\)"):
        connect().get(PATH)
    assert len(server.requests) == 1


def test_concurrent_requests_stay_inside_the_announced_quota(connect, server):
    server.quota, server.latency = (12, 1), 0.01
    api = connect()
    assert len(list(api.each(lambda _: api.get(PATH), range(30)))) == 30
    assert [request.status for request in server.requests] == [200] * 30


@pytest.mark.parametrize(
    ("headers", "body"),
    [
        ({"Retry-After": "59"}, {}),
        ({}, {"retryAfter": 59}),
        ({}, {"error": {"details": {"retry_after": 59}}}),
        ({"Retry-After": "1"}, {"retryAfter": "59.2"}),
    ],
)
def test_a_429_is_waited_for_as_long_as_it_asks(connect, server, headers, body):
    server.faults.append(Fault(Response(429, body, headers)))
    with pytest.raises(AccountDown, match="would wait 59"):
        connect(RecordedLimits()).get(PATH)


def test_times_in_headers_count_from_the_vendors_clock():
    clock = {"Date": "Thu, 01 Jan 2026 00:00:00 GMT"}
    assert asked_wait(clock | {"Retry-After": "Thu, 01 Jan 2026 00:00:40 GMT"}, {}) == 40
    for reset in ("1767225640", "1767225640000", "40"):
        assert (
            asked_wait(clock | {"X-RateLimit-Remaining": "0", "X-RateLimit-Reset": reset}, {}) == 40
        )
    for reset in ("40s", "0m40s", "40000ms"):
        quota = {"x-ratelimit-remaining-requests": "0", "x-ratelimit-reset-requests": reset}
        assert asked_wait(quota, {}) == 40
    quota = {
        "anthropic-ratelimit-requests-remaining": "0",
        "anthropic-ratelimit-requests-reset": "2026-01-01T00:00:40Z",
    }
    assert asked_wait(clock | quota, {}) == 40
    assert asked_wait({"Retry-After": "soon"}, {"retryAfter": "NaN"}) is None


@pytest.mark.parametrize("refusal", [Response(429, {}), Response(429, {"retryAfter": 0.01})])
def test_a_vendor_that_refuses_everything_is_given_up(connect, server, refusal, monkeypatch):
    monkeypatch.setattr("usagemart.extract.throttle.PATIENCE_SECONDS", 0.2)
    monkeypatch.setattr("usagemart.extract.throttle.SHORTEST_WAIT_SECONDS", 0.01)
    server.faults.append(Fault(refusal, times=None))
    with pytest.raises(AccountDown, match="rate limit did not lift"):
        connect().get(PATH)
    assert 8 <= len(server.requests) <= 23


@pytest.mark.parametrize(
    ("passes", "minutes", "cause"),
    [
        (1, 50, "would wait 600"),
        (1, 9, "limit is spent"),
        (1, math.inf, "limit is spent"),
        (0, 50, "limit is spent"),
    ],
)
def test_a_long_window_is_waited_for_if_it_lets_requests_through_and_ends_in_time(
    connect, server, passes, minutes, cause
):
    server.faults.append(Fault(Response(429, {"retryAfter": 600}), after=passes))
    api = connect(RecordedLimits(minutes * 60))
    with pytest.raises(AccountDown, match=cause):
        [api.get(PATH) for _ in range(2)]


@pytest.mark.parametrize(("seconds", "cause"), [(100, "deadline"), (86_400, "limit is spent")])
def test_a_wait_that_is_too_long_is_not_begun(connect, server, seconds, cause):
    server.faults.append(Fault(Response(429, {"retryAfter": seconds})))
    with pytest.raises(AccountDown, match=cause):
        connect(Limits(deadline_seconds=30)).get(PATH)


def test_a_body_that_drips_for_ever_meets_the_time_out():
    listener = socket.create_server(("127.0.0.1", 0))

    def drip():
        with listener, listener.accept()[0] as connection:
            connection.sendall(b"HTTP/1.1 200 OK\r\nContent-Length: 999999\r\n\r\n")
            for _ in range(200):
                time.sleep(0.02)
                try:
                    connection.sendall(b" ")
                except OSError:
                    return

    url = f"http://127.0.0.1:{listener.getsockname()[1]}"
    threading.Thread(target=drip, daemon=True).start()
    api = Api(Account("any", "default", "key"), url, {}, limits=Limits(timeout_seconds=0.3))
    with pytest.raises(AccountDown, match="timed out"):
        api.get("/", tries=1)


@pytest.mark.parametrize("headers", [{}, {"Content-Encoding": "gzip"}])
def test_a_response_past_the_size_limit_is_refused(connect, server, headers):
    body = b" " * (65 << 20)
    server.faults.append(Fault(Response(200, gzip.compress(body, 1) if headers else body, headers)))
    with pytest.raises(BadResponse, match="limit of 64 MB"):
        connect().get(PATH)


def test_no_request_follows_a_redirect_to_another_host(connect, server, sim):
    other = sim.server("yappr")
    server.faults.append(Fault(Response(307, "", {"Location": other.url + PATH})))
    with pytest.raises(AccountDown, match="another host"):
        connect().get(PATH)
    assert other.requests == []


def test_a_redirect_on_the_same_host_is_followed(connect, server):
    server.faults.append(Fault(Response(308, "", {"Location": PATH})))
    assert "balance" in connect().get("/v1/old-credits")


def test_a_netrc_login_does_not_replace_the_key(connect, tmp_path, monkeypatch):
    (tmp_path / "netrc").write_text("default login someone password else")
    monkeypatch.setenv("NETRC", str(tmp_path / "netrc"))
    assert "balance" in connect().get(PATH)


def test_a_401_of_a_restricted_endpoint_does_not_condemn_the_key(connect, server):
    server.faults.append(Fault(Response(401, {})))
    api = connect()
    with pytest.raises(AccountDown, match="HTTP 401"):
        api.get(PATH, restricted=True)
    assert "balance" in api.get(PATH)
