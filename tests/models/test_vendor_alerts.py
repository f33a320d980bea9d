"""Staffify's summaries, Yappr's refunds and budget, and Zyphr's free tier."""

from datetime import UTC, date, datetime
from decimal import Decimal
from types import SimpleNamespace

import duckdb
import pytest

from tests.support import DAY, Project
from usagemart.simulator import Fault, Simulator
from usagemart.simulator.staffify import Use

NOW = datetime(2026, 5, 31, 12, tzinfo=UTC)
DAYS = [date(2026, 5, 17) + DAY * n for n in range(15)]
# With a lookback of 2 days, the first 12 are asked for together and then count as settled.
OLD = DAYS[:12]


def add_to_summary(**amounts):
    def edit(body):
        for name, amount in amounts.items():
            body["summary"][name] += Decimal(amount)

    return edit


def halve_and_drop(body):
    del body["timeseries"][0]
    for row in body["timeseries"]:
        row["total_cost"] /= 2


EDITS = {
    "short": lambda body: body["timeseries"].pop(),
    "over": add_to_summary(total_cost=-1, grand_total_cost=-1),
    "calls": add_to_summary(total_calls=1),
    "rounded": add_to_summary(total_cost="0.06", grand_total_cost="0.06", total_minutes="-0.6"),
    "spoilt": lambda body: None,
    "blank": lambda body: None,
}


def linked(name, plan, emails):
    return {"account_id": name, "plan": plan, "emails_sent": emails}


@pytest.fixture(scope="module")
def history(tmp_path_factory):
    with Simulator(days=15, today=NOW.date()) as sim:
        project = Project(tmp_path_factory.mktemp("alerts"), sim)
        project.env["SOURCES__STAFFIFY__LOOKBACK_DAYS"] = "2"
        project.env["SOURCES__YAPPR__LOOKBACK_DAYS"] = "0"
        edits, names = dict(EDITS), {}
        for name in edits:
            tenant = sim.add("staffify", name, idle=True)
            names[tenant.key] = name
            for day in DAYS:
                tenant.ledger[day] = [Use(day, None, calls=4, total_cost=Decimal(100))]

        def edit_old_days(request, response):
            if (request.query["granularity"], request.query["to"]) == ("day", str(OLD[-1])):
                edits.get(names[request.bearer], len)(response.body)

        sim.server("staffify").faults.append(Fault(edit_old_days, "/usage", times=None))

        for name, contract, refund in [
            ("newer", "newer", -50_000),
            ("unsigned", "newer", 50_000),
            ("older", "older", -2_000),
        ]:
            tenant = sim.add("yappr", name, contract=contract, idle=True)
            for day in DAYS:
                tenant.charge(day, "eval_run", 1_000)
            tenant.charge(DAYS[0], "topup", 50_000)
            tenant.charge(DAYS[0], "phone_number", 0)
            tenant.charge(DAYS[3], "refund", refund)
        sim.tenants["yappr", "newer"].billing["monthly_budget_reached"] = True
        sim.add("yappr", "limited", agent_limit=1)

        for name, accounts in {
            "blocked": [linked("a", "free", 600), linked("b", "Free", 400)],
            "near": [linked("a", "free", 999), linked("b", "pro", 90_000)],
            "paid": [linked("b", "pro", 90_000)],
        }.items():
            sim.add("zyphr", name, idle=True).linked = accounts

        def load(now, **options):
            warnings = project.load(now, **options)
            alerts = project.query(
                "select alert_type, account, level, message from fct_alerts "
                "where alert_type in ('summary_mismatch', 'vendor_budget', 'free_tier_limit')"
            )
            return SimpleNamespace(
                warnings=warnings,
                alerts={row[:2]: row[2:] for row in alerts},
                shortfalls=dict(
                    project.raw(
                        "select account, list(usage_date order by usage_date) "
                        "from staging.stg_staffify__gaps where subject = 'cost' group by all"
                    )
                ),
                cost=dict(project.query("select account, sum(cost) from fct_cost group by all")),
                purchases=project.query(
                    "select account, purchase_date, amount, purchases, refunded_amount, refunds "
                    "from fct_credit_purchases order by all"
                ),
            )

        first = load(NOW)

        edits = {"spoilt": halve_and_drop, "blank": lambda body: body["timeseries"].clear()}
        with duckdb.connect(project.working) as connection:
            # As the last release stored them.
            connection.execute("update raw_yappr.consumption set contract = null")
            connection.execute("delete from meta.loaded_days where account in ('spoilt', 'blank')")
        sim.tenants["zyphr", "blocked"].linked.pop()
        sim.tenants["yappr", "newer"].billing["monthly_budget_reached"] = False
        second = load(NOW.replace(hour=13), fails=True)
        yield SimpleNamespace(first=first, second=second, project=project)


def test_days_that_differ_from_their_summary_warn_alert_and_are_published(history):
    first = history.first
    assert first.shortfalls == dict.fromkeys(["short", "over", "calls"], OLD)
    assert {name: first.cost[name] for name in EDITS} == dict.fromkeys(EDITS, 1500) | {
        "short": 1400
    }
    for name, said in {
        "short": "add up to EUR 1,100.00, but the summary has EUR 1,200.00",
        "over": "add up to EUR 1,200.00, but the summary has EUR 1,199.00",
        "calls": "add up to 48 calls, but the summary has 49 calls",
    }.items():
        level, message = first.alerts["summary_mismatch", name]
        assert (level, said in message, "12 days" in message) == ("warning", True, True)
        assert any(said in warning for warning in first.warnings)
    assert sum("summary" in warning for warning in first.warnings) == 3


def test_the_next_load_asks_again_and_an_answer_that_agrees_clears_the_alert(history):
    assert history.second.cost["short"] == 1500
    assert history.second.shortfalls == {"spoilt": OLD}
    assert list(history.second.alerts) == [("summary_mismatch", "spoilt")]


def test_an_answer_that_falls_short_erases_nothing(history):
    assert (history.second.cost["spoilt"], history.second.cost["blank"]) == (1500, 1500)
    failed = "select account from fct_load_runs where error like '%timeseries is empty%'"
    assert history.project.query(failed) == [("blank",)]


@pytest.mark.parametrize("stage", ["first", "second"])
def test_a_refund_returns_a_top_up_in_the_newer_contract_and_a_charge_in_the_older(history, stage):
    seen = getattr(history, stage)
    assert [seen.cost[name] for name in ("newer", "unsigned", "older")] == [150, 150, 130]
    bought, returned = (DAYS[0], 500, 1, 0, 0), (DAYS[3], -500, 0, 500, 1)
    assert seen.purchases == [
        ("newer", *bought),
        ("newer", *returned),
        ("older", *bought),
        ("unsigned", *bought),
        ("unsigned", *returned),
    ]


def test_rent_and_refunded_charges_are_counted(history):
    counts = "select product, sum(charges) from fct_charge_counts where account = ? group by all"
    newer = {"eval_run": 15, "phone_number": 1}
    assert dict(history.project.query(counts, "newer")) == newer
    assert dict(history.project.query(counts, "older")) == newer | {"refund": 1}
    rent = "select account, quantity from fct_volume where metric = 'number_rentals'"
    assert dict(history.project.query(rent)) == {"newer": 1, "unsigned": 1, "older": 1}


def test_a_key_limited_to_some_agents_warns_and_loads_their_charges(history):
    assert sum("limited to some agents" in warning for warning in history.first.warnings) == 1
    books = history.project.sim.tenants["yappr", "limited"].books()
    assert history.first.cost["limited"] == sum(books.cost.values()) > 0


def test_a_reached_budget_and_a_reached_free_tier_are_critical(history):
    alerts = {key: said for key, said in history.first.alerts.items() if "summary" not in key[0]}
    assert alerts == {
        ("vendor_budget", "newer"): (
            "critical",
            "Yappr (newer) has reached the monthly budget that is set in its dashboard, "
            "USD 2,000.00.",
        ),
        ("free_tier_limit", "blocked"): (
            "critical",
            "Zyphr (blocked) blocks sending on its owner's free accounts, "
            "which have used 1,000 of 1,000 emails.",
        ),
    }


def test_only_free_accounts_count_towards_the_free_tier(history):
    assert history.project.query(
        "select account, account_count, total_used, free_accounts, free_used, is_blocked "
        "from fct_free_tier_usage where metric = 'emails' and account != 'blocked' order by all"
    ) == [("near", 3, 90_999, 1, 999, False), ("paid", 2, 90_000, 0, 0, False)]
