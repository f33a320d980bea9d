"""Anthropic's three reports set against each other, with answers written out here."""

from decimal import Decimal

import pytest

from tests.support import DAY
from usagemart.simulator import Fault

TIERS = ["standard", "batch", "priority", "priority_on_demand", "flex", "turbo"]


def use(tier, model="opus", workspace=None, tokens=10):
    return {
        **{"service_tier": tier, "model": model, "workspace_id": workspace},
        **{"uncached_input_tokens": 0, "cache_read_input_tokens": 0, "output_tokens": tokens},
        "cache_creation": {"ephemeral_5m_input_tokens": 0, "ephemeral_1h_input_tokens": 0},
    }


def cost(tier, model="opus", workspace=None, cost_type="tokens", cents="250"):
    dimensions = {"service_tier": tier, "model": model, "workspace_id": workspace}
    return dimensions | {"cost_type": cost_type, "amount": cents, "currency": "USD"}


# For each account: use and cost by days ago, and the (days ago, product, model) that are unpriced.
CASES = {
    "documented": (
        {1: [use(tier) for tier in TIERS]},
        {1: [cost("standard"), cost("batch")]},
        {(1, f"{tier}_tier", "opus") for tier in TIERS[2:]},
    ),
    "all_priced": ({1: [use(t) for t in TIERS]}, {1: [cost(t) for t in TIERS]}, set()),
    "batch_missing": (
        {1: [use("standard"), use("batch")]},
        {1: [cost("standard")]},
        {(1, "batch_tier", "opus")},
    ),
    "priced_elsewhere": (
        {1: [use("flex"), use("flex", "haiku"), use("flex", "sonnet", "w")], 2: [use("flex")]},
        {1: [cost("flex"), cost("flex", "sonnet")]},
        {(1, "flex_tier", "haiku"), (1, "flex_tier", "sonnet"), (2, "flex_tier", "opus")},
    ),
    "unnamed": (
        {1: [use(None), use("batch"), use("priority")]},
        {1: [cost(None, None)]},
        {(1, "priority_tier", "opus")},
    ),
    "searches_only": (
        {1: [use("standard")]},
        {1: [cost(None, None, cost_type="web_search")]},
        {(1, "standard_tier", "opus")},
    ),
    "free": ({1: [use("flex"), use("priority", tokens=0)]}, {1: [cost("flex", cents="0")]}, set()),
    "today": (
        {0: [use(tier) for tier in TIERS[:3]] + [use("flex")], 1: [use("flex")]},
        {1: [cost("flex")]},
        {(0, "priority_tier", "opus")},
    ),
}


def coding(actor, sessions, added, removed, commits, pull_requests, **tools):
    return {
        "actor": actor,
        "core_metrics": {
            "num_sessions": sessions,
            "lines_of_code": {"added": added, "removed": removed},
            "commits_by_claude_code": commits,
            "pull_requests_by_claude_code": pull_requests,
        },
        "tool_actions": {name: {"accepted": a, "rejected": r} for name, (a, r) in tools.items()},
        "model_breakdown": [{"tokens": {"input": 999}, "estimated_cost": {"amount": 999}}],
    }


CODING = [
    coding({"email_address": "Ann@Example.com"}, 2, 100, 30, 4, 1, edit=(8, 2), new_tool=(3, 1)),
    coding({"email_address": "ann@example.com"}, 1, 20, 5, 1, 1, edit=(1, 4)),
    coding({"api_key_name": "ci"}, 7, 1000, 0, 0, 0),
]


@pytest.fixture(scope="module")
def project(short_project):
    sim = short_project.sim
    accounts = {sim.add("anthropic", name, idle=True).key: name for name in [*CASES, "coders"]}
    ago = {str(sim.today - DAY * n): n for n in range(3)}

    def answer(request, response):
        account = accounts[request.headers["x-api-key"]]
        if request.path.endswith("claude_code"):
            if account == "coders" and ago[request.query["starting_at"]] == 1:
                response.body["data"] = CODING
        elif account in CASES and "report" in request.path:
            results = CASES[account][request.path.endswith("cost_report")]
            for bucket in response.body["data"]:
                bucket["results"] = results.get(ago[bucket["starting_at"][:10]], [])

    sim.server("anthropic").faults.append(Fault(answer, times=None))
    short_project.load()
    return short_project


@pytest.mark.parametrize("account", CASES)
def test_use_is_unpriced_exactly_where_the_cost_report_does_not_price_it(project, account):
    _, costs, unpriced = CASES[account]
    rows = project.query(
        "select ? - usage_date, product, model, cost from fct_cost where account = ?",
        project.sim.today,
        account,
    )
    assert {row[:3] for row in rows if row[3] is None} == unpriced
    cents = sum(Decimal(row["amount"]) for day in costs.values() for row in day)
    assert sum(row[3] or 0 for row in rows) == cents / 100


def test_claude_code_adds_its_counters_but_no_tokens_or_cost(project):
    ann = {"coding_sessions": 3, "lines_added": 120, "lines_removed": 35, "commits": 5}
    ann |= {"pull_requests": 2, "tool_accepts": 12, "tool_rejects": 7}
    volume = project.query(
        "select user_email, metric, quantity from fct_volume "
        "where account = 'coders' and unit is not null"
    )
    assert sorted(volume, key=str) == sorted(
        [
            *(("ann@example.com", *counter) for counter in ann.items()),
            *[("anthropic:ci", "coding_sessions", 7), ("anthropic:ci", "lines_added", 1000)],
        ],
        key=str,
    )
    activity = project.query(f"select user_email, {', '.join(ann)} from fct_user_activity")
    assert sorted(activity) == [
        ("ann@example.com", *ann.values()),
        ("anthropic:ci", 7, 1000, 0, 0, 0, None, None),
    ]
    assert project.query("from fct_volume where unit is null") == []
    assert project.query("from fct_cost where account = 'coders'") == []
