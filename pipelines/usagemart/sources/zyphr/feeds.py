"""Zyphr's tables: daily volumes, and a snapshot of every other usage endpoint."""

from collections.abc import Iterator

from usagemart.extract.columns import DATE, DECIMAL, INTEGER, JSON, TEXT, TIMESTAMP, Column
from usagemart.extract.errors import BadResponse
from usagemart.extract.feeds import Daily, Feed, Snapshot
from usagemart.extract.http import Api, Row
from usagemart.extract.shapes import object_at, rows_at
from usagemart.extract.windows import Window

WINDOW_DAYS = 90
PERIOD_COLUMNS = [Column("period_start", TIMESTAMP), Column("period_end", TIMESTAMP)]


def daily(api: Api, window: Window) -> Iterator[list[Row]]:
    body = api.get("/v1/usage/daily", {"start_date": window.first, "end_date": window.last})
    yield rows_at(body, "data", "daily")


def usage(api: Api) -> list[Row]:
    data = _data(api, "/v1/usage")
    return _by_metric(_without(data, "period") | _period(data), "usage")


def mau(api: Api) -> list[Row]:
    """Return the total and each application, under the billing period that they belong to."""
    period = _period(_data(api, "/v1/usage"))
    data = _data(api, "/v1/usage/mau")
    if _period(_data(api, "/v1/usage")) != period:
        api.warn("the billing period ended during the load, so active users wait for the next.")
        return []
    return _with_parts(data | period, "applications", "app_id", "mau")


def alerts(api: Api) -> list[Row]:
    return _with_parts(_data(api, "/v1/usage/alerts"), "alerts", "metric", "level")


def forecast(api: Api) -> list[Row]:
    return _by_metric(_data(api, "/v1/usage/overage/forecast"), "forecast")


def user_aggregate(api: Api) -> list[Row]:
    return _with_parts(_data(api, "/v1/usage/user-aggregate"), "accounts", "account_id")


def unpublished(name: str, path: str, **params: int) -> Snapshot:
    """Land an endpoint whose shape Zyphr does not publish as it comes, in one JSON column."""
    return Snapshot(
        name=name,
        fetch=lambda api: [{"body": api.get(path, params, tries=2)}],
        optional=True,
        columns=[Column("body", JSON)],
    )


def _data(api: Api, path: str) -> Row:
    return object_at(api.get(path), "data")


def _period(data: Row) -> Row:
    period = object_at(data, "period")
    return {f"period_{key}": value for key, value in period.items()}


def _by_metric(data: Row, key: str) -> list[Row]:
    """Return a row for each metric of an object, with the fields around it."""
    metrics = object_at(data, key)
    return [_without(data, key) | object_at(metrics, name) | {"metric": name} for name in metrics]


def _with_parts(data: Row, key: str, *needed: str) -> list[Row]:
    """Return a row for the whole, which shows that an empty list was seen, and one a part."""
    whole = _without(data, key)
    parts = [whole | part | {"scope": "part"} for part in rows_at(data, key)]
    for name in needed:
        if any(part.get(name) is None for part in parts):
            raise BadResponse(f"a row has no `{name}`.")
    return [whole | {"scope": "whole"}, *parts]


def _without(data: Row, key: str) -> Row:
    return {name: value for name, value in data.items() if name != key}


FEEDS: list[Feed] = [
    Daily(
        name="daily",
        fetch=daily,
        dated_by="date",
        window_days=WINDOW_DAYS,
        unique_by=[],
        columns=[
            Column("date", DATE),
            Column("emails", INTEGER),
            Column("push", INTEGER),
            Column("sms", INTEGER),
            Column("auth", INTEGER),
        ],
    ),
    Snapshot(
        name="usage",
        fetch=usage,
        columns=[
            *PERIOD_COLUMNS,
            Column("plan", TEXT, "optional"),
            Column("metric", TEXT),
            Column("used", INTEGER),
            Column("limit", INTEGER, "optional"),
            Column("percentage", DECIMAL, "optional"),
        ],
    ),
    Snapshot(
        name="mau",
        fetch=mau,
        columns=[
            *PERIOD_COLUMNS,
            Column("scope", TEXT),
            Column("total_mau", INTEGER),
            Column("app_id", TEXT, "optional"),
            Column("name", TEXT, "optional"),
            Column("mau", INTEGER, "optional"),
        ],
    ),
    Snapshot(
        name="alerts",
        fetch=alerts,
        columns=[
            Column("scope", TEXT),
            Column("metric", TEXT, "optional"),
            Column("level", TEXT, "optional"),
            Column("threshold", DECIMAL, "optional"),
            Column("current_percentage", DECIMAL, "optional"),
            Column("message", TEXT, "optional"),
        ],
    ),
    Snapshot(
        name="overage_forecast",
        fetch=forecast,
        columns=[
            Column("metric", TEXT),
            Column("projected", DECIMAL),
            Column("limit", INTEGER, "optional"),
            Column("overage", DECIMAL, "optional"),
            Column("estimated_cost", TEXT, "optional"),
            Column("days_remaining", INTEGER, "optional"),
            Column("based_on_days", INTEGER, "optional"),
        ],
    ),
    Snapshot(
        name="user_aggregate",
        fetch=user_aggregate,
        columns=[
            Column("scope", TEXT),
            Column("account_count", INTEGER, "optional"),
            Column("totals", JSON, "optional"),
            Column("free_tier_limits", JSON, "optional"),
            Column("account_id", TEXT, "optional"),
            Column("account_name", TEXT, "optional"),
            Column("plan", TEXT, "optional"),
            Column("emails_sent", INTEGER, "optional"),
            Column("push_sent", INTEGER, "optional"),
            Column("sms_sent", INTEGER, "optional"),
            Column("in_app_sent", INTEGER, "optional"),
            Column("monthly_active_users", INTEGER, "optional"),
        ],
    ),
    unpublished("current", "/v1/usage/current"),
    unpublished("history", "/v1/usage/history", months=12),
    unpublished("overage", "/v1/usage/overage"),
    unpublished("overage_history", "/v1/usage/overage/history", limit=24),
    unpublished("waas", "/v1/usage/waas"),
]
