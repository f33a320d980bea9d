"""GitHub's downloads. One load holds every case, each on a day of its own."""

import os
from datetime import date
from decimal import Decimal

import pytest

from tests.support import DAY
from usagemart.simulator.github import CREDITS, MINUTES, Charge

AMOUNTS = "quantity,unit_type,applied_cost_per_quantity,gross_amount,discount_amount,net_amount"
SUMMARIZED = f"date,product,sku,{AMOUNTS},organization,repository,cost_center_name"
DETAILED = f"date,product,sku,{AMOUNTS},username,organization,repository,workflow_path"
DETAILED_2025 = (
    f"product,sku,{AMOUNTS},username,organization,repository_name,workflow_name,workflow_path,"
    "cost_center_name"
)
PREMIUM = (
    f"date,username,product,sku,model,{AMOUNTS},exceeds_quota,total_monthly_quota,organization,"
    "cost_center_name"
)
AI = (
    f"date,username,product,sku,model,{AMOUNTS},total_monthly_quota,organization,repository,"
    "cost_center_name,aic_quantity,aic_gross_amount"
)
LINUX = "actions,actions_linux,100,minutes,0.008,0.8,0.3,0.5"
CREDIT = "copilot,copilot_ai_credit,Auto: GPT,300,ai-credits,0.01,3,2,1,1900"
REQUEST = "copilot,copilot_premium_request,GPT"
# From the oldest to the newest.
FILES = {
    "old": [
        "Date,Product,SKU,Quantity,Unit Type,Price Per Unit ($),Multiplier,Owner,Repository Slug,"
        "Username,Actions Workflow,Notes",
        "2025-01-02,Actions,Compute - WINDOWS,10,minute,0.016,2.0,acme,app,ann,ci.yml,",
        "2025-01-02,Copilot,Copilot Business,0.5,user-month,19,1.0,acme,,,,",
    ],
    "formatted": [f"formatted_date,{DETAILED_2025}", f"2025-05-01,{LINUX},x[bot],acme,r,w,p,Labs"],
    "at": [f"usage_at,{DETAILED_2025}", *[f"2025-05-02,{LINUX},Ann,acme,r,w,p,"] * 2],
    "log": [
        "Timestamp,User,Model,Requests Used,Exceeds Monthly Quota,Total Monthly Quota",
        "2025-07-01T05:13:27.8766440Z,ann,GPT,1.25,False,Unlimited",
    ],
    "premium": [PREMIUM, f"11/3/25,ann,{REQUEST},5,requests,0.04,0.2,0,0.2,TRUE,300,acme,"],
    "spring": [
        f"{PREMIUM},aic_quantity,aic_gross_amount",
        f"2026-04-25,ann,{REQUEST},5,requests,0.04,0.2,0,0.2,false,300,acme,,90,0.9",
        f"2026-04-25,ann,{REQUEST},0,requests,0.04,7,0,7,false,300,acme,,90,0.9",
        f"2026-04-25,ann,{REQUEST},5,requests,0.04,0.2,0,0.2,false,0,acme,,90,0.9",
    ],
    "detailed": [
        f"{DETAILED},cost_center_name",
        *(f"2026-06-0{day},{LINUX},ann,acme,r,p," for day in (1, 2)),
    ],
    "summarized": [
        SUMMARIZED,
        f"2026-06-02,{LINUX},acme,r,",
        "2026-06-02,copilot,copilot_ai_credit,400,ai-credits,0.01,4,2.5,1.5,acme,,",
        "2026-06-02,copilot,copilot_for_business,3E-02,user-months,19,0.57,0,0.57,acme,,",
    ],
    "other_organization": [SUMMARIZED, f"2026-06-01,{LINUX},beta,r,"],
    "by_person": [DETAILED, *(f"2026-07-1{day},{LINUX},ann,acme,r,p" for day in (1, 2, 3))],
    "same_total": [SUMMARIZED, *(f"2026-07-1{day},{LINUX},acme,r," for day in (1, 2, 3))],
    "enterprise": [SUMMARIZED, *(f"2026-07-20,{LINUX},{name},r," for name in ("acme", "beta"))],
    "one_of_them": [SUMMARIZED, *[f"2026-07-20,{LINUX},acme,r,"] * 2],
    "actions_only": [SUMMARIZED, f"2026-07-25,{LINUX},acme,r,"],
    "requests": [PREMIUM, f"2026-07-25,ann,{REQUEST},5,requests,0.04,0.2,0,0.2,TRUE,300,acme,"],
    "other_sku": [
        SUMMARIZED,
        "2026-07-26,copilot,coding_agent_ai_credit,300,ai-credits,0.01,3,2,1,acme,,",
    ],
    "same_credits": [AI, f"2026-07-26,ann,{CREDIT},acme,,Labs,0,0"],
    "center_one": [SUMMARIZED, f"2026-07-27,{LINUX},gamma,r,One"],
    "center_two": [SUMMARIZED, *(f"2026-07-27,{LINUX},gamma,r,{name}" for name in ("One", "Two"))],
    "june": [AI, f"2026-06-02,ann,{CREDIT},acme,,,0,0"],
    "august": [
        f"{AI},input,output,cache_read,cache_write",
        f"2026-08-03,ann,{CREDIT},acme,,,0,0,1,2,3,4",
        f"2026-08-04,bob,{CREDIT},acme,,,0,0,1,2,3,4",
    ],
}


@pytest.fixture(scope="module")
def loaded(short_project):
    tenant, day = short_project.sim.add("github", idle=True), short_project.sim.today - DAY
    tenant.ledger[day] = [
        Charge(day, "Acme", None, MINUTES, Decimal(100)),
        Charge(day, "Acme", None, CREDITS, Decimal(300), Decimal(200)),
    ]
    beside_api = {
        "usage_too": [SUMMARIZED, *(f"{day},{LINUX},{name},r," for name in ("acme", "beta"))],
        "credits_too": [AI, f"{day},ann,{CREDIT},acme,,,0,0"],
    }
    for n, (name, lines) in enumerate((FILES | beside_api).items()):
        quoted = "".join('"' + line.replace(",", '","') + '"\r\n' for line in lines)
        path = short_project.write(f"inputs/bills/{name}.csv", "\ufeff" + quoted)
        os.utime(path, (1_790_000_000 + n * 60,) * 2)
    sections = (
        f'[sources.bills.{name}]\nfiles = "{name}.csv"\naccount = "{name}"\n'
        for name in ("center_one", "center_two")
    )
    short_project.write(".dlt/config.toml", "".join(sections))
    short_project.load()
    return short_project


def cost(project, day):
    columns = "project, product, user_email, cost::double, metered_value::double"
    return project.query(f"select {columns} from fct_cost where usage_date = ? order by all", day)


def volume(project, day):
    sql = "select metric, sum(quantity) from fct_volume where usage_date = ? group by all"
    return dict(project.query(sql, day))


CASES = {
    "old prices hold the multiplier, and allowances are unknown": (
        "2025-01-02",
        ("acme", "actions_windows", "github:ann", None, 0.16),
        ("acme", "copilot_for_business", None, 9.5, 9.5),
    ),
    "a bot is nobody": ("2025-05-01", ("Labs", "actions_linux", None, 0.5, 0.8)),
    "equal rows both count": ("2025-05-02", ("acme", "actions_linux", "github:ann", 1, 1.6)),
    "the log of requests has no money": ("2025-07-01",),
    "the month comes first": (
        "2025-11-03",
        ("acme", "copilot_premium_request", "github:ann", 0.2, 0.2),
    ),
    "neither aic nor April's filling is a charge": (
        "2026-04-25",
        ("acme", "copilot_premium_request", "github:ann", 0.2, 0.2),
    ),
    "organizations do not replace each other": (
        "2026-06-01",
        ("acme", "actions_linux", "github:ann", 0.5, 0.8),
        ("beta", "actions_linux", None, 0.5, 0.8),
    ),
    "three reports of a day count once": (
        "2026-06-02",
        ("acme", "actions_linux", None, 0.5, 0.8),
        ("acme", "copilot_ai_credit", "github:ann", 1, 3),
        ("acme", "copilot_ai_credit", None, 0.5, 1),
        ("acme", "copilot_for_business", None, 0.57, 0.57),
    ),
    "a newer summary of the same total keeps the people": (
        "2026-07-12",
        ("acme", "actions_linux", "github:ann", 0.5, 0.8),
    ),
    "the last day of the older file may be only a part": (
        "2026-07-13",
        ("acme", "actions_linux", None, 0.5, 0.8),
    ),
    "an organization's file replaces only its part of the enterprise's": (
        "2026-07-20",
        ("acme", "actions_linux", None, 1, 1.6),
        ("beta", "actions_linux", None, 0.5, 0.8),
    ),
    "a report filtered to Actions does not stand for Copilot": (
        "2026-07-25",
        ("acme", "actions_linux", None, 0.5, 0.8),
        ("acme", "copilot_premium_request", "github:ann", 0.2, 0.2),
    ),
    "another SKU of the family, with no cost center, is the same charge": (
        "2026-07-26",
        ("acme", "coding_agent_ai_credit", None, 1, 3),
    ),
    "each cost center counts once": (
        "2026-07-27",
        ("One", "actions_linux", None, 0.5, 0.8),
        ("Two", "actions_linux", None, 0.5, 0.8),
    ),
    "credits alone have their cost": (
        "2026-08-03",
        ("acme", "copilot_ai_credit", "github:ann", 1, 3),
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_cost(loaded, case):
    day, *expected = CASES[case]
    assert cost(loaded, date.fromisoformat(day)) == expected


def test_each_file_shows_what_counts_of_it(loaded):
    sql = "select path, counted::double from fct_bill_files where first_day >= '2026-07-25'"
    expected = {"requests.csv": 0.2, "same_credits.csv": 0, "center_two.csv": 0.5}
    assert expected.items() <= dict(loaded.query(sql)).items()


def test_the_api_owns_its_organization_and_a_download_names_their_people(loaded):
    assert cost(loaded, loaded.sim.today - DAY) == [
        ("acme", "actions_linux", None, 0.8, 0.8),
        ("acme", "copilot_ai_credit", "github:ann", 1, 3),
        ("beta", "actions_linux", None, 0.5, 0.8),
    ]


def test_requests_credits_and_tokens_are_apart_and_count_once(loaded):
    assert volume(loaded, date(2025, 7, 1)) == {"premium_requests": Decimal("1.25")}
    assert volume(loaded, date(2026, 6, 2)) == {"actions_minutes": 100, "ai_credits": 400}
    tokens = {"input": 1, "output": 2, "cache_read": 3, "cache_write": 4}
    assert volume(loaded, date(2026, 8, 3)) == {"ai_credits": 300} | {
        f"{kind}_tokens": n for kind, n in tokens.items()
    }


def test_copilots_report_shows_who_was_active_but_completes_no_day(loaded):
    where = "where usage_date = '2026-08-03'"
    assert loaded.query(f"select user_email, is_active from fct_user_activity {where}") == [
        ("github:ann", True)
    ]
    assert loaded.query(f"select distinct state from fct_coverage {where}") == [("partial",)]
