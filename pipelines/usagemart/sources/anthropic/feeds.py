"""Anthropic's tables."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC, date, datetime
from typing import Any

from usagemart.extract.columns import CURRENCY, DATE, INTEGER, JSON, NUMERAL, TEXT, Column
from usagemart.extract.feeds import SHORT_LOOKBACK_DAYS, Daily, Day, Snapshot
from usagemart.extract.has_more import bucketed, paged
from usagemart.extract.http import Api, Row
from usagemart.extract.shapes import object_at
from usagemart.extract.windows import DAY, Window

ORGANIZATIONS = "/v1/organizations"
COST_DIMENSIONS = [
    *("workspace_id", "description", "cost_type", "model"),
    *("token_type", "service_tier", "context_window"),
]
MESSAGE_DIMENSIONS = ["workspace_id", "model", "service_tier"]


def cost_report(api: Api, window: Window) -> Iterator[list[Row]]:
    # A range with no complete day is refused, so today is never asked for without yesterday.
    first = min(window.first, datetime.now(UTC).date() - DAY)
    return _report(api, "/cost_report", Window(first, window.last), ["workspace_id", "description"])


def messages(api: Api, window: Window) -> Iterator[list[Row]]:
    return _report(api, "/usage_report/messages", window, MESSAGE_DIMENSIONS)


def claude_code(api: Api, window: Window) -> Iterator[Day]:
    def one(day: date) -> Day:
        params = {"starting_at": day, "limit": 1000}
        rows = paged(api, f"{ORGANIZATIONS}/usage_report/claude_code", params)
        return Day(day, [{"date": str(day), **r, "actor": object_at(r, "actor")} for r in rows])

    return api.each(one, reversed(window.days))


def workspaces(api: Api) -> list[Row]:
    params = {"limit": 100, "include_archived": "true"}
    return paged(api, f"{ORGANIZATIONS}/workspaces", params, "after_id", "last_id")


def _report(api: Api, path: str, window: Window, group_by: list[str]) -> Iterator[list[Row]]:
    params = {
        "starting_at": f"{window.start:%Y-%m-%dT%H:%M:%SZ}",
        "ending_at": f"{window.end:%Y-%m-%dT%H:%M:%SZ}",
        "bucket_width": "1d",
        "group_by[]": group_by,
        "limit": 31,
    }
    return bucketed(api, ORGANIZATIONS + path, params, "starting_at")


def _tool_actions(value: Any) -> Any:
    """Any tool may be named, so they are kept as JSON, but their counts must be numbers."""
    if not isinstance(value, dict) or not all(isinstance(tool, dict) for tool in value.values()):
        raise TypeError
    for tool in value.values():
        INTEGER.convert(tool.get("accepted"))
        INTEGER.convert(tool.get("rejected"))
    return JSON.convert(value)


TOOL_ACTIONS = replace(JSON, description="accepts and rejects by tool", convert=_tool_actions)

COST_REPORT = Daily(
    name="cost_report",
    fetch=cost_report,
    dated_by="starting_at",
    window_days=93,
    unique_by=[*COST_DIMENSIONS, "extra"],
    columns=[
        Column("starting_at", DATE),
        *(Column(name, TEXT, "optional") for name in COST_DIMENSIONS),
        Column("amount", NUMERAL),
        Column("currency", CURRENCY, "optional"),
    ],
)

MESSAGES = Daily(
    name="messages",
    fetch=messages,
    dated_by="starting_at",
    window_days=93,
    unique_by=[*MESSAGE_DIMENSIONS, "extra"],
    columns=[
        Column("starting_at", DATE),
        *(Column(name, TEXT, "optional") for name in MESSAGE_DIMENSIONS),
        Column("uncached_input_tokens", INTEGER),
        Column("cache_read_input_tokens", INTEGER),
        Column("cache_creation.ephemeral_5m_input_tokens", INTEGER),
        Column("cache_creation.ephemeral_1h_input_tokens", INTEGER),
        Column("output_tokens", INTEGER),
        Column("server_tool_use.web_search_requests", INTEGER, "optional"),
    ],
)

CLAUDE_CODE = Daily(
    name="claude_code",
    fetch=claude_code,
    dated_by="date",
    window_days=365,
    lookback_days=SHORT_LOOKBACK_DAYS,
    columns=[
        Column("date", DATE),
        Column("actor.email_address", TEXT, "optional"),
        Column("actor.api_key_name", TEXT, "optional"),
        Column("core_metrics.num_sessions", INTEGER),
        Column("core_metrics.lines_of_code.added", INTEGER, "optional"),
        Column("core_metrics.lines_of_code.removed", INTEGER, "optional"),
        Column("core_metrics.commits_by_claude_code", INTEGER, "optional"),
        Column("core_metrics.pull_requests_by_claude_code", INTEGER, "optional"),
        Column("tool_actions", TOOL_ACTIONS, "optional"),
        Column("model_breakdown", JSON, "optional"),
    ],
)

WORKSPACES = Snapshot(
    name="workspaces",
    fetch=workspaces,
    id_column="id",
    optional=True,
    columns=[Column("id", TEXT), Column("name", TEXT, "optional")],
)
