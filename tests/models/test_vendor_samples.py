"""One load of the vendors' own sample answers, held to arithmetic on those samples."""

from contextlib import ExitStack, closing
from datetime import UTC, date, datetime
from decimal import ROUND_HALF_UP
from decimal import Decimal as D

import pytest

from tests.models import vendor_samples as samples
from tests.models.vendor_samples import AGENT, EMAIL, YAPPR_AGENT
from tests.support import Project
from usagemart.simulator import Server, Simulator

NOW = datetime(2026, 6, 1, 12, tzinfo=UTC)
JANUARY, FEBRUARY, MAY_7 = date(2026, 1, 1), date(2026, 2, 1), date(2026, 5, 7)
CODING_DAY = date(2025, 7, 11)
ACCOUNTS = {
    "staffify": ("sfy_live_sample", JANUARY),
    "yappr": ("ypr_live_sample", MAY_7),
    "zyphr": ("zy_live_sample", FEBRUARY),
    "firebender": ("firebender_sample", CODING_DAY),
}


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    with Simulator(days=330, today=NOW.date()) as ecb, ExitStack() as servers:
        project = Project(tmp_path_factory.mktemp("samples"), ecb)
        for vendor, (key, start) in ACCOUNTS.items():
            server = servers.enter_context(closing(Server(getattr(samples, vendor))))
            for name, value in {
                "API_KEY": key,
                "BASE_URL": server.url,
                "START_DATE": start,
            }.items():
                project.env[f"SOURCES__{vendor.upper()}__{name}"] = str(value)
        project.env["SOURCES__YAPPR__ACCOUNTS__UNFILTERED__API_KEY"] = "ypr_unfiltered"
        project.warnings = "\n".join(project.load(NOW))
        yield project


def rows(project, table, columns, where="true"):
    found = project.query(f"select {columns} from {table} where account = 'default' and {where}")
    assert len(found) == len(set(found))
    return set(found)


def test_cost(project):
    columns = "usage_date, vendor, product, agent_id, model, user_email, currency, cost"
    assert rows(project, "fct_cost", columns, "basis = 'reported'") == {
        (JANUARY, "staffify", "voice", AGENT, None, None, "EUR", D("19.23")),
        (JANUARY, "staffify", "sms", None, None, None, "EUR", D("1.40")),
        (MAY_7, "yappr", "voice", YAPPR_AGENT, None, None, "USD", D(123) / 100),
        (JANUARY, "firebender", "model_on_demand", None, "gpt-5.4", EMAIL, "USD", D("1.2345")),
    }
    euro, _ = project.sim.rate(JANUARY, "USD")
    dollars = (D("19.23") + D("1.40")) * euro + D("1.23") + D("1.2345")
    assert rows(project, "fct_cost", "sum(reporting_cost)") == {
        (dollars.quantize(D("1e-12"), ROUND_HALF_UP),)
    }


def test_volumes(project):
    def volumes(vendor, day):
        where = f"vendor = '{vendor}' and usage_date = '{day}'"
        return dict(rows(project, "fct_volume", "metric, quantity", where))

    assert volumes("staffify", JANUARY) == {"calls": 42, "call_minutes": D("87.4"), "sms": 28}
    assert volumes("yappr", MAY_7) == {"calls": 123}
    for day, *counts in samples.SENDS:
        assert volumes("zyphr", day) == samples.record("emails push sms auth_events", *counts)
    assert volumes("firebender", JANUARY) == {
        "model_requests": 1,
        "input_tokens": 120,
        "cache_read_tokens": 25,
        "cache_write_tokens": 5,
        "output_tokens": 30,
    }
    assert volumes("firebender", CODING_DAY) == {
        "agent_prompts": 4,
        "agent_accepts": 3,
        "agent_full_accepts": 1,
        "agent_accepted_lines_added": 134,
        "agent_accepted_lines_removed": 37,
        "inline_accepted_lines_added": 23,
        "inline_accepted_lines_removed": 12,
        "autocomplete_accepts": 2,
        "autocomplete_shown": 6,
        "autocomplete_accepted_characters_added": 237,
    }
    assert rows(project, "fct_volume", "count(*)") == {(3 + 1 + 2 * 4 + 5 + 10,)}


def test_staffifys_days_fall_short_of_its_summary(project):
    said = f"add up to EUR {D('19.23') + D('1.40')}, but the summary has EUR 604.22"
    assert said in project.warnings
    [(message,)] = rows(project, "fct_alerts", "message", "alert_type = 'summary_mismatch'")
    assert said in message


def test_staffifys_calls(project):
    outcomes = "total_calls, completed_calls, failed_calls, missed_calls, transferred_calls"
    assert rows(project, "fct_call_outcomes", f"month_start, {outcomes}, avg_duration_seconds") == {
        (JANUARY, 1240, 1198, 12, 30, 45, D("122.7"))
    }
    assert rows(project, "fct_agent_calls", "agent_id, total_calls, completed_calls") == {
        (AGENT, 890, 872),
        (None, 1240 - 890, 1198 - 872),
    }
    components = "usage_date, call_cost, recording_cost, transfer_cost, llm_discount"
    assert rows(project, "fct_call_cost_components", components) == {
        (JANUARY, D("18.50"), 0, D("0.73"), D("-0.12"))
    }
    assert rows(project, "fct_call_durations", "period_type, scope, avg_duration_seconds") == {
        ("day", "account", D("124.8")),
        ("day", "agent", D("124.8")),
        ("month", "account", D("122.7")),
    }
    names = project.query("select agent_id, agent_name from dim_agent")
    assert dict(names) == {AGENT: "Nova Insurance", YAPPR_AGENT: None}


def test_staffifys_credits(project):
    columns = "balance, tier, rate_per_minute, is_paused, concurrent_limit, expires_at, updated_at"
    changed_at = datetime.fromisoformat("2026-06-01T09:14:22")
    assert rows(project, "fct_balances", columns) == {
        (D("42.50"), "payg", D("0.25"), False, 10, None, changed_at)
    }


def test_yapprs_charge_counts_once_even_if_every_filter_returns_it(project):
    assert project.query("select product, cost from fct_cost where account = 'unfiltered'") == [
        (None, D("1.23"))
    ]
    assert "product filter is ignored" in project.warnings
    assert project.query("from fct_credit_purchases") == []
    counts = project.query("select account, product, charges from fct_charge_counts order by all")
    assert counts == [("default", "voice", 123), ("unfiltered", None, 123)]


def test_zyphrs_plan(project):
    use = "metric, used, plan_limit, vendor_used_percent, used_percent"
    assert rows(project, "fct_plan_usage", use) == {
        (name.replace("auth", "auth_events"), used, limit, percent, D(100 * used) / limit)
        for name, (used, limit, percent) in samples.PLAN.items()
    }
    assert rows(project, "fct_plan_usage", "distinct plan, period_start, period_end") == {
        ("pro", FEBRUARY, date(2026, 2, 28))
    }
    alert = "metric, vendor_alert_level, vendor_alert_threshold, vendor_alert_percent, "
    alert += "vendor_alert_message"
    assert rows(project, "fct_plan_usage", alert, "vendor_alert_level notnull") == {samples.ALERT}
    forecast = "metric, forecast_used, forecast_limit, forecast_overage, forecast_cost, "
    forecast += "forecast_currency, days_remaining, based_on_days"
    assert rows(project, "fct_plan_usage", forecast, "forecast_used notnull") == {
        ("emails", 120_000, 100_000, 20_000, 20, "USD", 12, 16),
        ("push", 45_000, 50_000, 0, 0, "USD", 12, 16),
    }
    assert rows(project, "fct_cost", "cost", "vendor = 'zyphr' and cost != 0") == set()


def test_zyphrs_users(project):
    assert rows(project, "fct_active_users", "active_users", "vendor = 'zyphr'") == {(1500,)}
    columns = "application_id, application_name, active_users"
    assert rows(project, "fct_application_users", columns) == set(samples.APPLICATIONS)


def test_zyphrs_free_accounts_have_reached_their_limit(project):
    columns = "linked_account_id, linked_account_name, plan, "
    columns += "emails, push, sms, in_app_messages, active_users"
    assert rows(project, "fct_linked_accounts", columns) == set(samples.LINKED)
    columns = "metric, account_count, total_used, free_used, free_tier_limit, is_blocked"
    assert rows(project, "fct_free_tier_usage", columns) == {
        ("emails", 2, 1000, 600 + 400, 1000, True),
        ("push", 2, 300, 200 + 100, 1000, False),
        ("sms", 2, 0, 0, 5000, False),
        ("in_app_messages", 2, 150, 100 + 50, 5000, False),
        ("mau", 2, 80, 50 + 30, 1000, False),
    }
    assert rows(project, "fct_alerts", "subject, level", "alert_type = 'free_tier_limit'") == {
        ("emails", "critical")
    }


def test_firebenders_request_and_user(project):
    columns = "request_id, requested_at, mode, spend_type, total_tokens, cost"
    at = datetime.fromisoformat("2026-01-01T00:15:00")
    assert rows(project, "fct_model_requests", columns) == {
        (samples.REQUEST["requestId"], at, "write", "on-demand", 120 + 25 + 30 + 5, D("1.2345"))
    }
    assert rows(
        project, "fct_user_activity", "usage_date, user_email, is_ide_opened, is_engaged"
    ) == {
        (CODING_DAY, EMAIL, True, True),
        (JANUARY, EMAIL, None, True),
    }
    months = "period_type = 'month' and active_users > 0"
    assert rows(project, "fct_active_users", "period_start, active_users", months) == {
        (date(2025, 7, 1), 1),
        (JANUARY, 1),
    }
