"""Staffify's tables.

`scope` says whose figures a row holds: the account's, a project's or an agent's. The scopes
overlap, so sum one at a time. Parts are fetched before their total, so that use which arrives
meanwhile cannot make them exceed it.
"""

from collections.abc import Iterator
from functools import partial

from usagemart.extract.columns import BOOLEAN, DATE, DECIMAL, INTEGER, TEXT, TIMESTAMP, Column
from usagemart.extract.errors import BadResponse
from usagemart.extract.feeds import Daily, Snapshot
from usagemart.extract.http import Api, Row
from usagemart.extract.shapes import object_at, rows_at
from usagemart.extract.windows import Window
from usagemart.sources.staffify.directory import WHOLE_ACCOUNT, Project, agents, projects

SCOPE_COLUMNS = [
    Column("scope", TEXT),
    Column("project_id", TEXT, "optional"),
    Column("project_name", TEXT, "optional"),
]


def usage(api: Api, window: Window) -> Iterator[list[Row]]:
    listed = projects(api)
    for project in listed or [WHOLE_ACCOUNT]:
        known = agents(api, project, window).items()
        yield from api.each(partial(_agent_days, api, window, project), known)
    for project in [*listed, WHOLE_ACCOUNT]:
        body = api.get("/v1/usage", _params(window, "day"), headers=project.headers)
        yield [row | _scope(project) for row in _timeseries(body)]


def call_outcomes(api: Api, month: Window) -> Iterator[list[Row]]:
    for project in [*projects(api), WHOLE_ACCOUNT]:
        body = api.get("/v1/usage", _params(month, "month"), headers=project.headers)
        yield [object_at(body, "summary") | _scope(project) | {"month": str(month.first)}]


def _agent_days(
    api: Api, window: Window, project: Project, agent: tuple[str, str | None]
) -> list[Row]:
    agent_id, name = agent
    params = _params(window, "day") | {"agent_id": agent_id}
    body = api.get_if_offered("/v1/usage", params, headers=project.headers)
    scope = _scope(project) | {"scope": "agent", "agent_id": agent_id, "agent_name": name}
    return [] if body is None else [row | scope for row in _timeseries(body)]


def _timeseries(body: Row) -> list[Row]:
    rows = rows_at(body, "timeseries")
    if body.get("granularity", "day") != "day":
        raise BadResponse("the timeseries is not by day.")
    if not rows and isinstance(body.get("summary"), dict) and body["summary"].get("total_cost"):
        raise BadResponse("the timeseries is empty, yet the summary has a cost.")
    return rows


def _params(window: Window, granularity: str) -> Row:
    return {"from": window.first, "to": window.last, "granularity": granularity}


def _scope(project: Project) -> Row:
    scope = "project" if project.id else "account"
    return {"scope": scope, "project_id": project.id, "project_name": project.name}


USAGE = Daily(
    name="usage",
    fetch=usage,
    dated_by="date",
    # Inside the cap of 366 days, whether or not that counts both ends.
    window_days=365,
    unique_by=["scope", "project_id", "agent_id"],
    columns=[
        *SCOPE_COLUMNS,
        Column("agent_id", TEXT, "optional"),
        Column("agent_name", TEXT, "optional"),
        Column("date", DATE),
        Column("calls", INTEGER),
        Column("minutes", DECIMAL),
        Column("total_cost", DECIMAL),
        Column("sms_count", INTEGER),
        Column("sms_cost", DECIMAL),
        Column("call_cost", DECIMAL, "optional"),
        Column("recording_cost", DECIMAL, "optional"),
        Column("transfer_cost", DECIMAL, "optional"),
        Column("llm_discount", DECIMAL, "optional"),
        Column("avg_duration_seconds", DECIMAL, "optional"),
    ],
)

CALL_OUTCOMES = Daily(
    name="call_outcomes",
    fetch=call_outcomes,
    dated_by="month",
    window_days=None,
    columns=[
        *SCOPE_COLUMNS,
        Column("month", DATE),
        Column("total_calls", INTEGER),
        Column("completed_calls", INTEGER),
        Column("failed_calls", INTEGER),
        Column("missed_calls", INTEGER),
        Column("transferred_calls", INTEGER),
        Column("avg_duration_seconds", DECIMAL, "optional"),
    ],
)

CREDITS = Snapshot(
    name="credits",
    fetch=lambda api: [api.get("/v1/credits")],
    columns=[
        Column("balance", DECIMAL),
        Column("tier", TEXT, "optional"),
        Column("rate_per_minute", DECIMAL, "optional"),
        Column("is_paused", BOOLEAN, "optional"),
        Column("concurrent_limit", INTEGER, "optional"),
        Column("credits_expire_at", TIMESTAMP, "optional"),
        Column("updated_at", TIMESTAMP, "optional"),
    ],
)
