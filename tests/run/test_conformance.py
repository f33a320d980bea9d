"""What every vendor must get right, from HTTP to the published file.

One history of loads is played for all vendors at once, and each vendor is judged at each stage.
"""

from dataclasses import dataclass

import pytest

from tests.support import DAY, Project, assert_same, books
from usagemart.simulator import Fault, Response, Simulator
from usagemart.sources import VENDORS

pytestmark = [pytest.mark.slow, pytest.mark.parametrize("vendor", VENDORS)]
ACCOUNTS = ("default", "second", "idle")


@dataclass
class Stage:
    output: str
    facts: dict
    books: dict
    requests: dict


@pytest.fixture(scope="module")
def history(tmp_path_factory):
    with Simulator(days=100) as sim:
        project = Project(tmp_path_factory.mktemp("conformance"), sim)
        for vendor in VENDORS:
            sim.add(vendor)
            sim.add(vendor, "second", page_size=8)
            sim.add(vendor, "idle", idle=True)

        def load(*arguments, code=0):
            for vendor in VENDORS:
                sim.server(vendor).requests.clear()
            return Stage(
                project.run("load", *arguments, code=code),
                {key: project.facts(*key) for key in sim.tenants},
                {key: books(tenant) for key, tenant in sim.tenants.items()},
                {vendor: list(sim.server(vendor).requests) for vendor in VENDORS},
            )

        def change(how, days_ago):
            for vendor in VENDORS:
                getattr(sim.tenants[vendor, "default"], how)(sim.today - DAY * days_ago)

        stages = {"first": load(), "repeat": load()}

        change("revise", 0)
        change("revise", 3)
        stages["revised"] = load()

        change("empty", 1)
        change("empty", 2)
        stages["emptied"] = load()

        change("revise", 70)
        change("empty", 71)
        stages["reloaded"] = load("--since", sim.today - DAY * 71, "--until", sim.today - DAY * 70)

        change("revise", 1)
        for vendor in VENDORS:
            refusal = sim.tenants[vendor, "default"].throttle(1)
            sim.server(vendor).faults.append(Fault(refusal, after=1, times=2))
        stages["throttled"] = load()

        change("revise", 2)
        for vendor in VENDORS:
            key = sim.tenants[vendor, "second"].key
            project.env[f"SOURCES__{vendor.upper()}__ACCOUNTS__SECOND__API_KEY"] = key[:-4] + "0000"
        stages["bad key"] = load(code=1)
        stages["check"] = project.run("check", code=1)
        yield stages


def assert_right(stage, vendor):
    for account in ACCOUNTS:
        assert_same(stage.facts[vendor, account], stage.books[vendor, account], account)


def test_a_first_load_equals_the_books(history, vendor):
    assert history["first"].books[vendor, "default"]["volume"]
    assert_right(history["first"], vendor)


def test_an_idle_account_loads_and_has_no_figures(history, vendor):
    assert not any(history["first"].facts[vendor, "idle"].values())
    rows = [line.split()[:3] for line in history["first"].output.splitlines()]
    assert [vendor, "idle", "ok"] in rows


def test_pages_are_followed_and_a_lost_one_stores_nothing(sim, project, vendor):
    tenant, server = sim.add(vendor, page_size=8), sim.server(vendor)
    assert not project.extract()[vendor].errors
    good = project.raw_days()

    def is_later_page(request):
        return tenant.cursor in (request.json or request.query)

    assert any(map(is_later_page, server.requests)) == bool(tenant.cursor)
    server.faults.append(Fault(lambda r, _: is_later_page(r) and Response(200, {}), times=None))
    assert bool(project.extract(since=sim.first_day)[vendor].errors) == bool(tenant.cursor)
    assert project.raw_days() == good


def test_a_repeat_changes_nothing_and_asks_less(history, vendor):
    assert_right(history["repeat"], vendor)
    assert len(history["repeat"].requests[vendor]) < len(history["first"].requests[vendor])


@pytest.mark.parametrize(
    ("before", "stage"), [("repeat", "revised"), ("revised", "emptied"), ("emptied", "reloaded")]
)
def test_changed_days_come_right(history, vendor, before, stage):
    assert history[stage].books[vendor, "default"] != history[before].books[vendor, "default"]
    assert_right(history[stage], vendor)


def test_a_429_is_waited_out(history, vendor):
    assert 429 in [request.status for request in history["throttled"].requests[vendor]]
    assert_right(history["throttled"], vendor)


def test_a_bad_key_fails_alone_once_and_keeps_its_data(history, vendor):
    stage = history["bad key"]
    assert_right(stage, vendor)
    assert [request.status for request in stage.requests[vendor]].count(401) == 1
    [message] = [line for line in stage.output.splitlines() if f"{vendor}/second:" in line]
    assert message.startswith("error:")
    assert "HTTP 401" in message
    assert "api_key" in message


def test_check_tells_good_keys_from_bad(history, vendor):
    lines = history["check"].splitlines()
    assert f"{vendor}: ok" in lines
    assert f"{vendor}/idle: ok" in lines
    assert any(line.startswith(f"{vendor}/second: failed") and "401" in line for line in lines)
