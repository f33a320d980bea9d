"""Days first asked for over a year later: known from an account's first use of any kind on.

One load, on 19 December 2026, reaches back to 1 December 2025. So 19 December 2025 is the oldest
day that is known without any use.
"""

from datetime import date

import pytest

from tests.bills.files import Folder, charge
from tests.models.accounts import TODAY, firebender, noon, staffify, zyphr
from tests.support import Project
from usagemart.simulator import Simulator
from usagemart.simulator.firebender import NO_COUNTERS, Activity
from usagemart.simulator.staffify import Use

FIRST_REQUEST = date(2026, 1, 5)


def old(day):
    return date(2025, 12, day)


def coder(sim, name, day, ide_opened=False, email="ada@example.com", **counters):
    """Open an account with one daily row, and one request weeks later."""
    tenant = firebender(sim, name, lambda day: ["ada@example.com"] * (day == FIRST_REQUEST))
    tenant.activity[day] = [Activity(email, ide_opened, NO_COUNTERS | counters)]


@pytest.fixture(scope="module")
def company(tmp_path_factory):
    with Simulator(days=(TODAY - old(1)).days + 1, today=TODAY) as sim:
        coder(sim, "prompted", old(3), agent_prompts=4)
        coder(sim, "opened", old(8), ide_opened=True)
        coder(sim, "service", old(9), email="bot@example.com", agent_prompts=1)
        coder(sim, "listed", old(3))
        staffify(sim, "paid", lambda day: 7 * (day == old(4)))
        staffify(sim, "free", lambda day: 0).ledger[old(5)] = [Use(old(5), None, calls=1)]
        staffify(sim, "zeros", lambda day: 0).ledger[old(5)] = [Use(old(5), None)]
        sim.add("yappr", "billed", idle=True)
        zyphr(sim, "silent", 0, 50_000)
        sim.add("yappr", "topped_up", idle=True).charge(old(6), "topup", 5000)

        project = Project(tmp_path_factory.mktemp("old"), sim)
        project.write("inputs/people.csv", "alias,email\nbot@example.com,service")
        bill = charge(old(2), "12", "Yappr", BillingAccountId="billed")
        Folder(project.root).put("yappr.csv", [bill])
        project.load(noon(TODAY))
        yield project


@pytest.mark.parametrize(
    ("account", "subject", "first_day"),
    [
        ("prompted", "users", old(3)),
        ("opened", "users", old(8)),
        ("service", "users", old(9)),
        ("listed", "users", old(19)),
        ("paid", "cost", old(4)),
        ("free", "cost", old(5)),
        ("zeros", "cost", old(19)),
        ("billed", "volume", old(19)),
        ("silent", "volume", old(19)),
        ("topped_up", "cost", old(6)),
    ],
)
def test_every_day_from_the_first_use_on_is_known(company, account, subject, first_day):
    assert company.query(
        "select min(usage_date), count(*) from fct_coverage "
        "where account = ? and subject = ? and state = 'complete'",
        account,
        subject,
    ) == [(first_day, (TODAY - first_day).days)]


def test_people_are_counted_before_the_first_request(company):
    assert company.query(
        "select account, period_type, period_start, active_users, engaged_users, is_complete "
        "from fct_active_users where account in ('opened', 'prompted') "
        "and period_start < '2026-01-01' and active_users > 0 order by all"
    ) == [
        ("opened", "day", old(8), 1, 0, True),
        ("opened", "month", old(1), 1, 0, False),
        ("opened", "week", old(8), 1, 0, True),
        ("prompted", "day", old(3), 1, 1, True),
        ("prompted", "month", old(1), 1, 1, False),
        ("prompted", "week", old(1), 1, 1, False),
    ]


def test_firebenders_cost_stays_unknown_until_it_has_requests(company):
    assert company.query(
        "select subject, state, min(usage_date) from fct_coverage "
        "where account = 'prompted' and usage_date < '2026-01-01' group by all order by all"
    ) == [
        ("cost", "complete", old(31)),
        ("users", "complete", old(3)),
        ("volume", "complete", old(31)),
        ("volume", "partial", old(3)),
    ]


def test_a_bill_stands_for_its_own_days_only(company):
    assert company.query(
        "select usage_date, cost from fct_coverage left join fct_cost "
        "using (usage_date, vendor, account) "
        "where account = 'billed' and subject = 'cost' and usage_date < '2025-12-19'"
    ) == [(old(2), 12)]
