import time

import pytest
import requests

from usagemart.simulator import VENDORS, Fault, Response, Simulator

ENDPOINTS = {
    "staffify": ("/v1/credits", None),
    "yappr": ("/billing", None),
    "zyphr": ("/v1/usage", None),
    "firebender": ("/v2/organization/daily-usage-data", {"startDate": 0, "endDate": 1}),
    "openai": ("/v1/organization/users", None),
    "anthropic": ("/v1/organizations/workspaces", None),
    "cursor": ("/teams/members", None),
    "github": ("/orgs/{organization}/copilot/billing/seats", None),
    "twilio": ("/2010-04-01/Accounts/{account_sid}.json", None),
}


@pytest.mark.parametrize("vendor", VENDORS)
def test_credential_path_and_method_are_checked(sim, connect, vendor):
    tenant, call = connect(vendor)
    path, body = ENDPOINTS[vendor]
    path = path.format(**tenant.settings())
    call(path, body)
    call(path, body, headers={"Authorization": "Bearer wrong", "X-API-Key": "wrong"})
    call(path + "/nothing", body)
    call(path, None if body else {})
    assert [request.status for request in sim.server(vendor).requests] == [200, 401, 404, 405]


@pytest.mark.parametrize(
    ("vendor", "wait", "has_header"),
    [
        ("staffify", lambda response: response.json()["retryAfter"], False),
        ("yappr", lambda response: int(response.headers["Retry-After"]), True),
        ("zyphr", lambda response: response.json()["error"]["details"]["retry_after"], False),
    ],
)
def test_each_key_is_throttled_in_the_vendors_style(sim, connect, vendor, wait, has_header):
    (_, call), (_, call_other) = connect(vendor), connect(vendor, "other")
    sim.server(vendor).quota = (1, 60)
    path, _ = ENDPOINTS[vendor]
    assert call(path).headers["X-RateLimit-Remaining"] == "0"
    refused = call(path)
    assert (refused.status_code, "Retry-After" in refused.headers) == (429, has_header)
    assert 55 <= wait(refused) <= 60
    assert call_other(path).ok


def test_a_fault_strikes_only_its_path_and_turn(sim, connect):
    _, call = connect("staffify")
    sim.server("staffify").faults.append(Fault(Response(503), "/credits", after=1, times=2))
    paths = ["/v1/credits", "/v1/usage", "/v1/credits", "/v1/credits", "/v1/credits"]
    assert [call(path).status_code for path in paths] == [200, 200, 503, 503, 200]


@pytest.mark.parametrize(
    ("action", "symptom"), [("reset", "reset"), ("cut", "IncompleteRead"), ("hang", "timed out")]
)
def test_broken_connections(sim, connect, action, symptom):
    _, call = connect("staffify")
    sim.server("staffify").faults.append(Fault(action))
    with pytest.raises(requests.RequestException, match=symptom):
        call("/v1/credits", timeout=0.3)
    assert call("/v1/credits").ok


def test_editing_an_answer_leaves_the_tenant_alone(sim, connect):
    _, call = connect("staffify")
    sim.server("staffify").faults.append(Fault(lambda _, answer: answer.body.update(tier="new")))
    assert [call("/v1/credits").json()["tier"] for _ in range(2)] == ["new", "payg"]


def test_closing_is_quick_and_ends_open_connections(sim, connect):
    _, call = connect("staffify")
    call("/v1/credits")
    started = time.monotonic()
    sim.close()
    assert time.monotonic() - started < 0.5
    with pytest.raises(requests.ConnectionError):
        call("/v1/credits")


def test_environment_names_every_account(sim):
    default, europe = sim.add("yappr"), sim.add("yappr", "europe")
    assert sim.environment() == {
        "SOURCES__ECB__BASE_URL": sim.server("ecb").url + "/stats/eurofxref",
        "SOURCES__YAPPR__BASE_URL": sim.server("yappr").url,
        "SOURCES__YAPPR__START_DATE": "2026-04-14",
        "SOURCES__YAPPR__API_KEY": default.key,
        "SOURCES__YAPPR__ACCOUNTS__EUROPE__API_KEY": europe.key,
    }


@pytest.mark.parametrize("vendor", VENDORS)
def test_a_day_does_not_depend_on_how_many_are_simulated(sim, vendor):
    with Simulator(days=3, today=sim.today) as short:
        assert short.add(vendor).books().volume.items() < sim.add(vendor).books().volume.items()


@pytest.mark.parametrize("vendor", VENDORS)
def test_revising_and_emptying_touch_one_day(sim, vendor):
    tenant = sim.add(vendor)
    day = tenant.spike_day
    for change in (tenant.revise, tenant.revise, tenant.empty, tenant.revise):
        before = tenant.books().volume
        change(day)
        assert {key.day for key, _ in before.items() ^ tenant.books().volume.items()} == {day}
    assert not sim.add(vendor, "unused", idle=True).books().volume
