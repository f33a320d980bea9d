"""Staffify's tables.

`scope` says whose figures a row holds: the account's, a project's or an agent's. The scopes
overlap, so sum one at a time. Parts are fetched before their total, so that use which arrives
meanwhile cannot make them exceed it.
"""

from collections.abc import Iterator
from functools import partial

from usagemart.extract.columns import BOOLEAN, DATE, DECIMAL, INTEGER, TEXT, TIMESTAMP, Column
from usagemart.extract.feeds import Daily, Doubt, Snapshot
from usagemart.extract.http import Api, Row
from usagemart.extract.shapes import object_at
from usagemart.extract.windows import Window
from usagemart.sources.staffify import timeseries
from usagemart.sources.staffify.directory import WHOLE_ACCOUNT, Scope, agents, projects
from usagemart.sources.staffify.stored import paying_projects, usage_of_day, with_deleted

SCOPE_COLUMNS = [
    Column("scope", TEXT),
    Column("project_id", TEXT, "optional"),
    Column("project_name", TEXT, "optional"),
]
AGENT_COLUMNS = [Column("agent_id", TEXT, "optional"), Column("agent_name", TEXT, "optional")]


def usage(api: Api, window: Window) -> Iterator[list[Row] | Doubt]:
    listed = projects(api, window)
    known = [agent for home in listed or [WHOLE_ACCOUNT] for agent in agents(api, home, window)]
    ask = partial(_part_days, api, window)
    rows = [row for parts in (known, listed) for days in api.each(ask, parts) for row in days]
    whole = WHOLE_ACCOUNT.usage(api, window, granularity="day") or {}
    rows += [row | WHOLE_ACCOUNT.labels for row in timeseries.days(whole)]
    fresh = USAGE.by_day(window, rows)
    if difference := timeseries.disagreement(whole):
        yield Doubt(f"the days from {window.first} to {window.last} {difference}")
    asked = {project.project_id for project in listed}
    for day in window.days:
        stored = window.stored.get(day, [])
        kept = usage_of_day(fresh[day], stored, is_doubted=bool(difference))
        for id_ in paying_projects(stored) - paying_projects(kept) - asked:
            api.warn(f"project {id_} is gone, and Staffify's totals no longer hold its stored use.")
        yield kept


def call_outcomes(api: Api, month: Window) -> Iterator[list[Row]]:
    rows = [
        summary | scope.labels | {"month": str(month.first)}
        for scope in [*projects(api, month), WHOLE_ACCOUNT]
        if (summary := _summary(api, month, scope)) is not None
    ]
    fresh = CALL_OUTCOMES.by_day(month, rows)[month.first]
    yield with_deleted(fresh, month.stored.get(month.first, []), {"total_calls": 0})


def agent_outcomes(api: Api, month: Window) -> Iterator[list[Row]]:
    """Yield each agent's calls, from the top 20 or else its own summary, and their totals."""

    def calls(scope: Scope, row: Row | None = None) -> list[Row]:
        if row is None and (summary := _summary(api, month, scope)) is not None:
            row = {"calls": summary.get("total_calls")}
            row["completed_calls"] = summary.get("completed_calls")
        return [] if row is None else [row | scope.labels | {"month": str(month.first)}]

    listed = projects(api, month)
    known = [a for home in listed or [WHOLE_ACCOUNT] for a in agents(api, home, month).items()]
    rows = [row for found in api.each(lambda agent: calls(*agent), known) for row in found]
    rows += [row for scope in [*listed, WHOLE_ACCOUNT] for row in calls(scope)]
    fresh = AGENT_OUTCOMES.by_day(month, rows)[month.first]
    yield with_deleted(fresh, month.stored.get(month.first, []), {"calls": 0})


def _part_days(api: Api, window: Window, part: Scope) -> list[Row]:
    body = part.usage(api, window, granularity="day")
    if body is None:
        return []
    if timeseries.disagreement(body):
        api.warn("a project's or agent's days differ from its summary, so its share may be wrong.")
    return [row | part.labels for row in timeseries.days(body)]


def _summary(api: Api, month: Window, scope: Scope) -> Row | None:
    body = scope.usage(api, month, granularity="month")
    return None if body is None else object_at(body, "summary")


USAGE = Daily(
    name="usage",
    fetch=usage,
    dated_by="date",
    # Inside the cap of 366 days, whether or not that counts both ends.
    window_days=365,
    unique_by=["scope", "project_id", "agent_id"],
    remembers=True,
    columns=[
        *SCOPE_COLUMNS,
        *AGENT_COLUMNS,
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
    remembers=True,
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

AGENT_OUTCOMES = Daily(
    name="agent_outcomes",
    fetch=agent_outcomes,
    dated_by="month",
    window_days=None,
    remembers=True,
    columns=[
        *SCOPE_COLUMNS,
        *AGENT_COLUMNS,
        Column("month", DATE),
        Column("calls", INTEGER),
        Column("completed_calls", INTEGER, "optional"),
        Column("minutes", DECIMAL, "optional"),
        Column("total_cost", DECIMAL, "optional"),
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
