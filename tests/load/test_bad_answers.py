"""A 200 that breaks the contract must fail, erase nothing and leave the next run unharmed."""

import json

import pytest

from tests.support import DAY
from usagemart.simulator import Fault, Response

# For each table of days: the endpoint, the path to its rows, a key field and a number field.
ENDPOINTS = {
    "staffify": ("/v1/usage", ["timeseries"], "date", "total_cost"),
    "yappr": ("/billing/consumption", ["data"], "period", "total_amount_cents"),
    "zyphr": ("/v1/usage/daily", ["data", "daily"], "date", "emails"),
    "firebender daily": ("/daily-usage-data", ["data"], "email", "agentPrompts"),
    "firebender": ("/model-requests", ["data"], "requestId", "costUsd"),
    "openai": ("/costs", ["data", 0, "results"], "amount", "amount"),
    "openai usage": ("/completions", ["data", 0, "results"], "input_tokens", "output_tokens"),
    "anthropic": ("/cost_report", ["data", 0, "results"], "amount", "amount"),
    "anthropic usage": ("/messages", ["data", 0, "results"], "cache_creation", "output_tokens"),
    "anthropic code": ("/claude_code", ["data"], "actor", "core_metrics"),
    "cursor": ("/filtered-usage-events", ["usageEvents"], "kind", "chargedCents"),
    "cursor daily": ("/daily-usage-data", ["data"], "userId", "agentRequests"),
    "github": ("/billing/usage", ["usageItems"], "sku", "netAmount"),
    "twilio": ("/Daily.json", ["usage_records"], "category", "price"),
}


def editing(endpoint, change):
    """Return a lasting fault that calls `change` with the object that holds the rows."""
    path, (*outer, name), _, _ = ENDPOINTS[endpoint]

    def edit(request, response):
        holder = response.body
        for key in outer:
            holder = holder[key]
        change(holder, name)

    return Fault(edit, path, times=None)


def editing_rows(endpoint, change):
    return editing(endpoint, lambda holder, name: [change(row) for row in holder[name]])


def bad_text(endpoint):
    """Return text that is no number, even where the contract lets numbers come as text."""
    return "1,2" if endpoint in ("anthropic", "twilio") else "12"


FAULTS = {
    "html": lambda e: Fault(Response(200, "<html>Sign in</html>"), ENDPOINTS[e][0], times=None),
    "no list": lambda e: editing(e, dict.pop),
    "null list": lambda e: editing(e, lambda holder, name: holder.update({name: None})),
    "no key": lambda e: editing_rows(e, lambda row: row.pop(ENDPOINTS[e][2], None)),
    "text": lambda e: editing_rows(e, lambda row: row.update({ENDPOINTS[e][3]: bad_text(e)})),
}


@pytest.mark.parametrize("endpoint", ENDPOINTS)
@pytest.mark.slow
def test_bad_answers_fail_and_erase_nothing(sim, project, endpoint):
    vendor = endpoint.split()[0]
    tenant, server = sim.add(vendor), sim.server(vendor)
    project.extract()
    good = project.raw_days()
    for name, fault in FAULTS.items():
        server.faults[:] = [fault(endpoint)]
        error = project.extract()[vendor].error
        assert "None of that answer was stored" in (error or ""), name
        assert project.raw_days() == good, name

    server.faults.clear()
    tenant.revise(sim.today - DAY)
    assert not project.extract()[vendor].errors
    assert project.raw_days() != good


@pytest.mark.parametrize("endpoint", ENDPOINTS)
def test_new_fields_are_kept(sim, project, endpoint):
    vendor = endpoint.split()[0]
    sim.add(vendor)
    added = {"region": {"id": 5, "share": 3.7}, "account": "theirs", "it's": None}
    sim.server(vendor).faults.append(editing_rows(endpoint, lambda row: row.update(added)))
    assert not project.extract()[vendor].errors
    extras = [row[-2] for rows in project.raw_days().values() for row in rows if row[-2]]
    assert any(added.items() <= json.loads(extra).items() for extra in extras)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda body, _: body.update(nextCursor="again"), "repeated a cursor"),
        (lambda body, _: body.pop("nextCursor", None), "no `nextCursor`"),
        (lambda body, _: body["data"][0].update(timestamp="2020-01-01T00:00:00Z"), "not asked for"),
    ],
)
def test_paging_that_cannot_be_trusted_stores_nothing(sim, project, change, cause):
    sim.add("firebender")
    project.env["SOURCES__FIREBENDER__START_DATE"] = str(sim.today - DAY * 3)
    first_pages = []

    def answer(request, response):
        first_pages.append(response.body)
        change(first_pages[0], "data")
        return Response(200, first_pages[0])

    sim.server("firebender").faults.append(Fault(answer, "/model-requests", times=None))
    assert cause in project.extract()["firebender"].error
    assert len(first_pages) <= 2
    assert project.raw("from raw_firebender.model_requests") == []


def test_a_day_sent_twice_is_not_counted_twice(sim, project):
    sim.add("zyphr")
    sim.server("zyphr").faults.append(
        editing("zyphr", lambda data, name: data[name].extend(data[name]))
    )
    assert "same row twice" in project.extract()["zyphr"].error


def test_an_empty_timeseries_under_a_summary_with_cost_is_refused(sim, project):
    sim.add("staffify")
    sim.server("staffify").faults.append(editing("staffify", lambda body, name: body[name].clear()))
    assert "summary has a cost" in project.extract()["staffify"].error


def test_the_deadline_keeps_finished_windows_and_the_next_run_does_the_rest(sim, project):
    sim.add("firebender")
    server = sim.server("firebender")
    server.faults.append(Fault("hang", "/model-requests", after=3, times=None))
    project.env["USAGEMART__DEADLINE_MINUTES"] = "0.03"
    assert "deadline" in project.extract()["firebender"].error
    days = "select count(*) from meta.loaded_days where feed = 'model_requests'"
    [(kept,)] = project.raw(days)
    assert 4 < kept < 45

    server.faults.clear()
    server.requests.clear()
    del project.env["USAGEMART__DEADLINE_MINUTES"]
    assert not project.extract()["firebender"].errors
    assert project.raw(days) == [(45,)]
    asked = {(r.json["startDate"], r.json["endDate"]) for r in server.requests if "limit" in r.json}
    # The four days of the lookback are always read again.
    assert sum(end - start for start, end in asked) // 86_400_000 <= 45 - kept + 4
