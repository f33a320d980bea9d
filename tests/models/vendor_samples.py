"""Answers with the shapes and values of the samples in four vendors' API references.

A sample is sent for a range that holds its day, and any other range is idle.
"""

from datetime import datetime

from usagemart.simulator import Response

AGENT = "agent_28c51f81"
YAPPR_AGENT = "3c90c3cc-0d44-4b50-8888-8dd25736052a"
EMAIL = "user1@firebender.com"


def record(names, *values):
    return dict(zip(names.split(), values, strict=True))


COSTS = "total_cost call_cost recording_cost transfer_cost llm_discount"
SUMMARY = (
    record("total_calls total_minutes avg_duration_seconds", 1240, 2544.2, 122.7)
    | record(COSTS, 559.72, 559.72, 0.0, 12.5, 0.0)
    | record("sms_count sms_cost grand_total_cost", 890, 44.5, 604.22)
    | record("completed_calls failed_calls missed_calls transferred_calls", 1198, 12, 30, 45)
)
FIRST_DAY = (
    record("date calls minutes avg_duration_seconds", "2026-01-01", 42, 87.4, 124.8)
    | record(COSTS, 19.23, 18.50, 0.0, 0.73, -0.12)
    | record("sms_count sms_cost", 28, 1.4)
)
TOP_AGENT = record("agent_id agent_name", AGENT, "Nova Insurance") | record(
    "calls minutes total_cost completed_calls", 890, 1850.2, 407.04, 872
)
CREDITS = record("balance tier rate_per_minute is_paused", 42.50, "payg", 0.25, False) | record(
    "concurrent_limit credits_expire_at updated_at", 10, None, "2026-06-01T09:14:22.000Z"
)


def staffify(request, _):
    if request.path == "/v1/credits":
        return Response(200, CREDITS)
    query = request.query
    is_used = query["from"] <= FIRST_DAY["date"] <= query["to"]
    body = {name: query[name] for name in ("from", "to", "granularity")}
    body["summary"] = SUMMARY if is_used else dict.fromkeys(SUMMARY, 0)
    body["timeseries"] = [FIRST_DAY] * is_used
    if "breakdown" in query:
        body["by_agent"] = [TOP_AGENT] * is_used
    return Response(200, body)


CHARGE = record("period total_amount_cents count agent_id", "2026-05-07", 123, 123, YAPPR_AGENT)


def yappr(request, _):
    """The sample names no product. It is a call, but one key gets it under every filter."""
    if request.path != "/billing/consumption":
        return Response(404, {})
    query = request.query
    is_used = query["from"][:10] <= CHARGE["period"] <= query["to"][:10]
    is_chosen = query.get("product") in (None, "voice_call") or request.bearer == "ypr_unfiltered"
    body = {name: query[name] for name in ("from", "to", "group_by")}
    return Response(200, body | {"data": [CHARGE] * (is_used and is_chosen)})


PLAN = {
    "emails": (45_000, 100_000, 45),
    "push": (12_000, 50_000, 24),
    "sms": (800, 5_000, 16),
    "auth": (3_200, 10_000, 32),
    "mau": (1_500, 5_000, 30),
}
SENDS = [("2026-02-01", 1500, 420, 30, 110), ("2026-02-02", 1620, 380, 25, 95)]
APPLICATIONS = [("app_main", "Main App", 1200), ("app_mobile", "Mobile App", 800)]
ALERT = ("emails", "warning", 80, 85, "Email usage at 85% of plan limit")
FORECAST = {"emails": (120_000, 100_000, 20_000, "$20.00"), "push": (45_000, 50_000, 0, "$0.00")}
SENT = "emails_sent push_sent sms_sent in_app_sent monthly_active_users"
LINKED = [
    ("acc_123", "My App", "free", 600, 200, 0, 100, 50),
    ("acc_456", "Side Project", "free", 400, 100, 0, 50, 30),
]
FREE_LIMITS = "emails_per_month push_per_month sms_per_month in_app_per_month mau_limit"
SNAPSHOTS = {
    "": {
        "plan": "pro",
        "period": record("start end", "2026-02-01T00:00:00Z", "2026-02-28T23:59:59Z"),
        "usage": {name: record("used limit percentage", *row) for name, row in PLAN.items()},
    },
    "/mau": {
        "total_mau": 1500,
        "applications": [record("app_id name mau", *row) for row in APPLICATIONS],
    },
    "/alerts": {"alerts": [record("metric level threshold current_percentage message", *ALERT)]},
    "/overage/forecast": {
        "forecast": {
            name: record("projected limit overage estimated_cost", *row)
            for name, row in FORECAST.items()
        },
        "days_remaining": 12,
        "based_on_days": 16,
    },
    "/user-aggregate": {
        "account_count": 2,
        "accounts": [record(f"account_id account_name plan {SENT}", *row) for row in LINKED],
        "totals": record(SENT, 1000, 300, 0, 150, 80),
        "free_tier_limits": record(FREE_LIMITS, 1000, 1000, 5000, 5000, 1000),
    },
}


def zyphr(request, _):
    path = request.path.removeprefix("/v1/usage")
    if path == "/daily":
        first, last = request.query["start_date"], request.query["end_date"]
        days = [record("date emails push sms auth", *row) for row in SENDS]
        return Response(200, {"data": {"daily": [d for d in days if first <= d["date"] <= last]}})
    return Response(200, {"data": SNAPSHOTS[path]}) if path in SNAPSHOTS else Response(404, {})


CODING = (
    record("date email ideOpened", 1752192000000, EMAIL, True)
    | record("agentPrompts agentAccepts agentFullAccepts", 4, 3, 1)
    | record("agentAcceptedLinesAdded agentAcceptedLinesRemoved", 134, 37)
    | record("inlineEdits inlineEditAccepts", 0, 0)
    | record("inlineAcceptedLinesAdded inlineAcceptedLinesRemoved", 23, 12)
    | record("autocompleteAccepts autocompleteShown", 2, 6)
    | record("autocompleteAcceptedCharactersAdded autocompleteAcceptedCharactersRemoved", 237, 0)
)
REQUEST = (
    record("requestId timestamp", "0f8fad5b-d9cb-469f-a165-70867728950e", "2026-01-01T00:15:00Z")
    | record("email model mode spendType costUsd", EMAIL, "gpt-5.4", "write", "on-demand", 1.2345)
    | record("inputTokens cacheReadTokens outputTokens cacheWriteTokens", 120, 25, 30, 5)
    | {"totalTokens": 180}
)


def firebender(request, _):
    period = {name: request.json[name] for name in ("startDate", "endDate")}
    start, end = period.values()
    if request.path.endswith("/daily-usage-data"):
        return Response(200, {"data": [CODING] * (start <= CODING["date"] < end), "period": period})
    at = datetime.fromisoformat(REQUEST["timestamp"]).timestamp() * 1000
    return Response(200, {"data": [REQUEST] * (start <= at < end), "nextCursor": None})
