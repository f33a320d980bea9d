from datetime import date
from decimal import Decimal

import pytest

EVERYTHING = "/v1/usage?from=2026-04-01&to=2026-05-28"


def test_spend_is_total_cost_plus_sms_and_matches_the_books(connect):
    tenant, call = connect("staffify")
    body = call(EVERYTHING + "&breakdown=agent").json(parse_float=Decimal)
    spend = sum(row["total_cost"] + row["sms_cost"] for row in body["timeseries"])
    assert spend == body["summary"]["grand_total_cost"] == sum(tenant.books().cost.values())
    assert body["summary"]["total_calls"] == sum(
        m["total_calls"] for m in tenant.outcomes().values()
    )
    assert len(body["by_agent"]) == 20


@pytest.mark.parametrize(
    ("query", "status"),
    [
        ("from=2025-01-01&to=2026-01-01", 200),
        ("from=2025-01-01&to=2026-01-02", 400),
        ("from=2026-05-02&to=2026-05-01", 400),
        ("from=2026-05-01T00:00:00Z", 400),
        ("granularity=hour", 400),
    ],
)
def test_parameters(connect, query, status):
    _, call = connect("staffify")
    assert call(f"/v1/usage?{query}").status_code == status


def test_weeks_start_on_monday_and_idle_days_can_have_rows(connect):
    _, call = connect("staffify", idle=True, idle_rows=True)
    [row] = call("/v1/usage?from=2026-01-07&to=2026-01-07&granularity=week").json()["timeseries"]
    assert (row["date"], row["calls"]) == ("2026-01-05", 0)


def test_agents_come_in_pages_and_have_no_sms(connect):
    _, call = connect("staffify")
    pages = [call("/v1/agents?limit=100").json()]
    while cursor := pages[-1]["next_cursor"]:
        pages.append(call(f"/v1/agents?after={cursor}").json())
    assert [len(page["agents"]) for page in pages] == [10, 10, 4]
    summary = call(f"/v1/usage?agent_id={pages[0]['agents'][0]['public_id']}").json()["summary"]
    assert summary["total_calls"] > 0 == summary["sms_count"]


def test_listed_projects_fall_short_of_the_organization(connect):
    tenant, call = connect("staffify", projects=2)

    def spend(headers):
        body = call(EVERYTHING, headers=headers).json(parse_float=Decimal)
        return body["summary"]["grand_total_cost"]

    projects = call("/v1/org/projects").json()["projects"]
    listed = sum(spend({"X-Project-Id": project["id"]}) for project in projects)
    deleted = sum(cost for key, cost in tenant.books().cost.items() if key.project is None)
    assert spend({}) - listed == deleted > 0
    assert call(EVERYTHING, headers={"X-Project-Id": "proj_unknown"}).status_code == 404
    assert set(tenant.outcomes()) == {date(2026, 4, 1), date(2026, 5, 1)}
