"""Hide any days or feeds of a known history: each figure is the true one, NULL, or flagged."""

import shutil
from collections import Counter
from datetime import date
from decimal import Decimal
from random import Random

import duckdb
import pytest

from tests.models.accounts import TODAY, dec, noon, nov
from tests.support import DAY, Project
from usagemart.extract.feeds import Daily
from usagemart.simulator import Simulator
from usagemart.sources import VENDORS, vendor_named

pytestmark = pytest.mark.slow

FIRST_DAY = date(2026, 10, 1)
WHOLE = "is_complete and not has_unpriced_use"
# Each table's key, and its figures with the condition under which they claim to be whole.
CLAIMS = {
    "rpt_monthly_spend": (
        "month_start, scope, vendor, team",
        {"spend, budget_used_percent": WHOLE, "previous_spend, change, change_percent": "true"},
    ),
    "rpt_monthly_spend as current": (
        "month_start, scope, vendor, team",
        {"spend": "is_forecast_complete"},
    ),
    "rpt_budgets": ("month_start, scope, vendor, team", {"spent, used_percent": WHOLE}),
    "rpt_spend_by_team": ("month_start, team", {"spend": WHOLE}),
    # Without OpenAI's directory, the same spend stands under a person's id.
    "rpt_spend_by_user": (
        "month_start, vendor, user_email",
        {"spend": f"{WHOLE} and user_email not like 'openai:%'"},
    ),
    "rpt_spend_by_agent": ("month_start, vendor, agent_id", {"spend": WHOLE}),
    "rpt_spend_by_model": ("month_start, vendor, model", {"spend": WHOLE}),
    "rpt_unit_costs": ("month_start, vendor, unit", {"spend, units, unit_cost": "is_complete"}),
    "rpt_seats": (
        "month_start, vendor",
        {"active_users": "is_complete", "seats, spend, idle_seats, idle_spend": "true"},
    ),
    "rpt_coding_activity": (
        "month_start, vendor, user_email",
        {"active_days, agent_accept_percent": "is_complete", "is_idle": "true"},
    ),
    "fct_active_users": (
        "period_type, period_start, vendor",
        {"active_users, engaged_users": "is_complete"},
    ),
    "rpt_spend_spikes": ("usage_date, vendor", {"1": "true"}),
    "(select usage_date, vendor, coalesce(sum(cost), 0) as cost from fct_coverage "
    "left join (from fct_cost where product is distinct from 'unused_commitment') "
    "using (usage_date, vendor) where subject = 'cost' and state = 'complete' group by all)": (
        "usage_date, vendor",
        {"cost": "true"},
    ),
    "(select usage_date, vendor, coalesce(sum(quantity), 0) as quantity from fct_coverage "
    "left join fct_volume using (usage_date, vendor) "
    "where subject = 'volume' and state = 'complete' group by all)": (
        "usage_date, vendor",
        {"quantity": "true"},
    ),
    "(select month(usage_date) as month, sum(cost) as cost from fct_cost "
    "where product = 'unused_commitment' group by all having count(cost) = count(*))": (
        "month",
        {"cost": "true"},
    ),
}
INPUTS = {
    "subscriptions": """vendor,type,fee,seats,currency,period,from
        firebender,per_seat,30,20,USD,monthly,2026-10-01
        zyphr,flat,499,,USD,monthly,2026-10-01
        staffify,minimum,9000,,EUR,monthly,2026-10-01""",
    "overage_prices": "metric,price,per,currency\nemails,0.10,1000,USD",
    "teams": "team,project\nData,proj_search",
    "budgets": "month,vendor,amount,currency\n2026-11,,9000,EUR\n2026-11,yappr,900,USD",
}


@pytest.fixture(scope="module")
def known(tmp_path_factory):
    with Simulator(days=(TODAY - FIRST_DAY).days + 1, today=TODAY) as sim:
        for vendor in VENDORS:
            sim.add(vendor)
        project = Project(tmp_path_factory.mktemp("known"), sim)
        for name, text in INPUTS.items():
            project.write(f"inputs/{name}.csv", text)
        zyphr = sim.tenants["zyphr", "default"]
        zyphr.limits["emails"] = 1_000_000
        for day in (nov(1) - DAY, dec(1) - DAY, TODAY):
            zyphr.as_of = day
            project.load(noon(day), only=None if day == TODAY else ["zyphr"])
        yield project


def claims(project):
    found = {}
    with duckdb.connect(project.published, read_only=True) as connection:
        for table, (key, figures) in CLAIMS.items():
            for columns, is_whole in figures.items():
                for column in columns.split(", "):
                    sql = f"select ({key},), {column} from {table} where {is_whole}"
                    for row, value in connection.execute(sql).fetchall():
                        if value is not None:
                            found[table, column, row] = value
    return found


def hide(connection, random):
    vendor = random.choice(list(VENDORS))
    feeds = vendor_named(vendor).feeds
    first = FIRST_DAY + DAY * random.randint(0, (TODAY - FIRST_DAY).days)
    last = first + DAY * random.choice([0, 0, 3, 20, 99])
    for feed in random.sample(feeds, random.randint(1, len(feeds))):
        table = f'raw_{vendor}."{feed.name}"'
        if isinstance(feed, Daily):
            connection.execute(f"delete from {table} where day between ? and ?", [first, last])
            connection.execute(
                "delete from meta.loaded_days where (vendor, feed) = (?, ?) "
                "and day between ? and ?",
                [vendor, feed.name, first, last],
            )
        else:
            connection.execute(f"delete from {table} where observed_at::date <= ?", [last])


def test_the_known_history_equals_the_books_and_claims_something_of_every_figure(known):
    known.assert_equals_books()
    counts = Counter(key[:2] for key in claims(known))
    assert len(counts) == sum(
        len(columns.split(", ")) for _, figures in CLAIMS.values() for columns in figures
    )


def test_a_message_costs_the_fee_and_the_overage(known):
    sent = Counter()
    for key, quantity in known.sim.tenants["zyphr", "default"].books().volume.items():
        sent[key.metric] += quantity * (key.day.month == 11)
    cost = 499 + Decimal(sent["emails"] - 1_000_000) / 10_000
    assert known.query(
        "select unit_cost from rpt_unit_costs "
        "where (vendor, unit, month_start) = ('zyphr', 'message', '2026-11-01')"
    ) == [(pytest.approx(cost / (sent["emails"] + sent["push"] + sent["sms"])),)]


@pytest.mark.parametrize("seed", range(20))
def test_each_figure_is_true_null_or_flagged(known, tmp_path, seed):
    shutil.copytree(known.root, tmp_path, dirs_exist_ok=True)
    project, random = Project(tmp_path, known.sim), Random(seed)
    with duckdb.connect(project.working) as connection:
        for _ in range(random.randint(2, 6)):
            hide(connection, random)
    project.load(noon(TODAY), only=[])
    truth, left = claims(known), claims(project)
    assert len(left) < len(truth)
    assert {
        key: (value, truth.get(key)) for key, value in left.items() if truth.get(key) != value
    } == {}
