import json
import subprocess
import sys
from datetime import UTC, datetime
from decimal import Decimal

import pytest

DAILY = "/v2/organization/daily-usage-data"
REQUESTS = "/v2/organization/model-requests"
DAY_MS = 86_400_000


def window(first_day, days):
    start = int(datetime.fromisoformat(first_day).replace(tzinfo=UTC).timestamp()) * 1000
    return {"startDate": start, "endDate": start + days * DAY_MS}


def read_all(post, body):
    pages = [post(body).json(parse_float=Decimal)]
    while cursor := pages[-1]["nextCursor"]:
        pages.append(post(body | {"cursor": cursor}).json(parse_float=Decimal))
    return [row for page in pages for row in page["data"]]


def on_demand_cost(rows):
    return sum(row["costUsd"] for row in rows if row["spendType"] == "on-demand")


def test_pages_hold_each_released_request_once_and_match_the_books(connect):
    tenant, call = connect("firebender")
    body = window("2026-04-01", 90) | {"limit": 500}
    everything = read_all(lambda body: call(REQUESTS, body), body)
    tenant.withheld = 100
    rows = read_all(lambda body: call(REQUESTS, body), body)
    assert rows == everything[:-100]
    assert len({row["requestId"] for row in rows}) == len(rows)
    assert on_demand_cost(rows) == sum(tenant.books().cost.values())
    assert sum(row["costUsd"] for row in rows) == sum(tenant.books().metered.values())
    assert {"mode" in row for row in rows} == {True, False}


@pytest.mark.parametrize(("limit", "rows"), [({}, 100), ({"limit": 9999}, 500)])
def test_page_size(connect, limit, rows):
    _, call = connect("firebender")
    assert len(call(REQUESTS, window("2026-04-01", 90) | limit).json()["data"]) == rows


@pytest.mark.parametrize(
    "body",
    [
        window("2026-01-01", 91),
        window("2026-01-01", 0),
        window("2025-12-30", 5),
        window("2026-05-01", 1) | {"cursor": "made-up"},
        {"startDate": "2026-05-01", "endDate": "2026-05-02"},
    ],
)
def test_bad_requests(connect, body):
    _, call = connect("firebender")
    assert call(REQUESTS, body).status_code == 400


@pytest.mark.parametrize("end_inclusive", [False, True])
def test_the_end_of_a_window(connect, end_inclusive):
    _, call = connect("firebender", end_inclusive=end_inclusive)
    body = window("2026-05-20", 1)
    last = call(REQUESTS, body).json()["data"][-1]
    assert (last["timestamp"] == "2026-05-21T00:00:00Z") == end_inclusive
    assert len({row["date"] for row in call(DAILY, body).json()["data"]}) == 1 + end_inclusive


def test_daily_rows_are_not_the_same_as_active_users(connect):
    tenant, call = connect("firebender")
    addresses = {row["email"] for row in call(DAILY, window("2026-04-01", 90)).json()["data"]}
    listed = {address.strip().lower() for address in addresses}
    books = tenant.books()
    active, engaged = set().union(*books.active.values()), set().union(*books.engaged.values())
    differences = (addresses - listed, listed - active, active - listed, active - engaged)
    assert [len(users) for users in differences] == [1, 1, 1, 1]


@pytest.mark.parametrize("count", [0, 1234])
def test_bulk_serves_what_it_announces(http, count):
    command = [sys.executable, "-m", "usagemart.simulator.bulk", f"--requests={count}", "--days=3"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        ready = json.loads(process.stdout.readline())
        http.headers["X-API-Key"] = ready["key"]
        whole = window(ready["first_day"], 3)
        assert http.post(ready["url"] + DAILY, json=whole).json()["data"] == []
        split = whole["startDate"] + DAY_MS
        early, late = (
            read_all(lambda body: http.post(ready["url"] + REQUESTS, json=body), whole | half)
            for half in ({"endDate": split}, {"startDate": split})
        )
    rows = early + late
    assert process.returncode == 0
    assert len({row["requestId"] for row in rows}) == len(rows) == count
    assert early == [row for row in rows if row["timestamp"].startswith(ready["first_day"])]
    assert on_demand_cost(rows) == Decimal(ready["on_demand_cost"])
    assert sum(row["inputTokens"] for row in rows) == ready["input_tokens"]
