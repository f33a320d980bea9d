import os
from datetime import UTC, date, datetime
from decimal import Decimal as D

import pytest

from tests.bills.files import Folder
from tests.support import Project, assert_same, books
from usagemart.simulator import Simulator

NOW = datetime(2026, 11, 20, 12, tzinfo=UTC)
ANN, BOB = "ann@example.com", "bob@example.com"
TOKENS = "Input (w/ Cache Write),Input (w/o Cache Write),Cache Read,Output Tokens,Total Tokens"
TEAM = f"Date,User,Kind,Model,Max Mode,{TOKENS},Cost"
AGENTS = f"Date,User,Cloud Agent ID,Automation ID,Kind,Model,Max Mode,{TOKENS}"
ITEMS = (
    "Billing Item ID,Event Time,Product,Charge Category,Usage Type,Principal Type,Principal ID,"
    "Usage,Pricing Currency,Pricing Contracted,Model,User Email"
)
METERS = '"{""prompt-text-tokens"":""2"",""Completion text tokens"":""8"",""Audio seconds"":""3""}"'


def event(moment, model, cost, user=ANN, kind="On-Demand"):
    return f'2026-{moment}:00.000Z,{user},"{kind}",{model},No,1,2,4,8,15,{cost}'


def item(moment, model, usage_type, dollars, product="cursor", category="usage"):
    return (
        f"{model},2026-{moment}:00.000Z,{product},{category},{usage_type},user,user_1,{METERS},"
        f"USD,{dollars},{model},{ANN}"
    )


# Oldest first. A row's model names its case.
FILES = {
    "total_only": [
        "Date,User,Kind,Max Mode,Model,Tokens,Cost ($)",
        "2026-08-01T10:00:00.000Z,You,Included in Pro,No,total_only,15,Included",
    ],
    "output": [
        f"Date,User,Kind,Model,{TOKENS.replace('Output Tokens', 'Output')},Cost ($)",
        "2026-08-02T10:00:00.000Z,You,On-Demand,output,1,2,4,8,15,0.5",
    ],
    "personal": [
        f"Date,Kind,Model,Max Mode,{TOKENS},Cost",
        "2026-08-03T10:00:00.000Z,Included,personal,No,1,2,4,8,15,0.011",
    ],
    "agents": [
        f"{AGENTS},Cost",
        f"2026-08-04T10:00:00.000Z,{ANN},bc-1,,On-Demand,agents,No,,,,,,0.25",
    ],
    "requests": [
        f"{AGENTS},Requests",
        f"2026-08-05T10:00:00.000Z,{ANN},,,On-Demand,requests,No,,,,,,1.4",
    ],
    "kinds": [
        TEAM,
        *[event("08-06T10:00", "twin", "0.1")] * 2,
        event("08-06T10:00", "errored", "0.31", kind="Errored, No Charge"),
        event("08-06T10:00", "byok", "0.2", kind="User API Key"),
        event("08-06T10:00", "free", "Free"),
        event("08-06T10:00", "new", "4", kind="Team pool"),
    ],
    "older": [TEAM, event("09-01T09:00", "early", "1"), event("09-01T15:00", "restated", "2")],
    "newer": [TEAM, event("09-01T15:00", "restated", "3"), event("09-02T08:00", "late", "4")],
    "one_person": [TEAM, event("09-01T15:00", "bobs", "5", user=BOB)],
    "team": [
        TEAM,
        event("09-10T09:00", "anns", "7"),
        event("09-10T09:00", "filtered", "1", user=BOB),
    ],
    "only_bob": [TEAM, event("09-10T09:00", "filtered", "2", user=BOB)],
    "before_items": [TEAM, event("10-02T14:00", "both", "0.12")],
    "items": [
        ITEMS,
        item("10-02T14:00", "both", "on_demand", "0.1234567891"),
        item("10-02T15:00", "hidden", "included", "0.0000000000"),
        item("10-03T15:00", "grok", "on_demand", "6.0000000000", product="grok-chat"),
        item("10-03T16:00", "credit", "", "-2.0000000000", category="credit"),
    ],
    "beside_api": [TEAM, event("11-19T10:00", "in_api", "99")],
}


@pytest.fixture(scope="module")
def loaded(tmp_path_factory):
    with Simulator(days=3, today=NOW.date()) as sim:
        sim.add("cursor")
        project = Project(tmp_path_factory.mktemp("downloads"), sim)
        for number, (name, lines) in enumerate(FILES.items()):
            path = project.write(f"inputs/bills/{name}.csv", "\n".join(lines) + "\n")
            os.utime(path, (NOW.timestamp() - 3600 + number * 60,) * 2)
        project.load(NOW)
        yield project


def test_each_header_kind_and_overlap_has_its_cost(loaded):
    rows = loaded.raw(
        "select model, product, cost, metered_value, pricing_quantity, pricing_unit "
        "from staging.stg_cursor__cost where usage_date < '2026-11-01'"
    )
    assert sorted(rows) == [
        ("agents", "model_on_demand", D("0.25"), D("0.25"), None, None),
        ("anns", "model_on_demand", 7, 7, 15, "Tokens"),
        ("bobs", "model_on_demand", 5, 5, 15, "Tokens"),
        ("both", "model_on_demand", D("0.1234567891"), D("0.1234567891"), 10, "Tokens"),
        ("byok", "model_byok", 0, D("0.2"), 15, "Tokens"),
        ("credit", "credit", -2, -2, None, None),
        ("early", "model_on_demand", 1, 1, 15, "Tokens"),
        ("errored", "model_not_charged", 0, D("0.31"), 15, "Tokens"),
        ("filtered", "model_on_demand", 2, 2, 15, "Tokens"),
        ("free", "model_free", 0, None, 15, "Tokens"),
        ("grok", "grok_chat_on_demand", 6, 6, 10, "Tokens"),
        ("hidden", "model_included", 0, None, 10, "Tokens"),
        ("late", "model_on_demand", 4, 4, 15, "Tokens"),
        ("new", "model_team_pool", None, 4, 15, "Tokens"),
        ("output", "model_on_demand", D("0.5"), D("0.5"), 15, "Tokens"),
        ("personal", "model_included", 0, D("0.011"), 15, "Tokens"),
        ("requests", "model_on_demand", None, None, D("1.4"), "Requests"),
        ("restated", "model_on_demand", 3, 3, 15, "Tokens"),
        ("total_only", "model_included", 0, None, 15, "Tokens"),
        ("twin", "model_on_demand", D("0.2"), D("0.2"), 30, "Tokens"),
    ]


def test_two_peoples_own_downloads_do_not_replace_each_other(tmp_path):
    folder = Folder(tmp_path)
    for name, hour in [("fay", 12), ("gus", 15)]:
        events = [event(f"09-0{day}T{hour}:00", "model", "1", user="You") for day in (1, 2, 3)]
        folder.put(f"{name}.csv", "\n".join([TEAM, *events]))
    assert "gus.csv" in folder.read().error("fay.csv")


def test_token_columns_do_not_overlap_and_you_is_nobody(loaded):
    volume = "select metric, quantity, user_email from fct_volume where model = 'output'"
    assert sorted(loaded.query(volume)) == [
        ("cache_read_tokens", 4, None),
        ("cache_write_tokens", 1, None),
        ("input_tokens", 2, None),
        ("model_requests", 1, None),
        ("output_tokens", 8, None),
    ]


def test_a_day_that_the_api_has_loaded_is_the_apis(loaded):
    facts = loaded.facts("cursor")
    recent = {key: cost for key, cost in facts["cost"].items() if key[0] > date(2026, 11, 1)}
    assert_same({"cost": recent}, {"cost": books(loaded.sim.tenants["cursor", "default"])["cost"]})
