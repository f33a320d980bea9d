"""Each edit that docs/modelling.md suggests, and a user's own tables, all in one build."""

import json
import re
import shutil
from decimal import ROUND_HALF_UP, Decimal

import pytest

from tests.support import Project
from usagemart.simulator import Simulator

pytestmark = pytest.mark.slow
EDITS = [
    ("stg_firebender__request_costs.sql", "then cost_usd", "then cost_usd * 0.5"),
    ("stg_firebender__request_costs.sql", "'byok' then 0", "'byok' then cost_usd / 4"),
    ("stg_openai__cost.sql", "amount_value as cost", "amount_value / 2 as cost"),
    ("stg_staffify__cost.sql", "amount as cost", "if(product = 'sms', 0, amount) as cost"),
    ("stg_yappr__cost.sql", "dollars as cost", "2 as cost"),
    ("stg_twilio__products.sql", "('mms',", "('studio-engagements', 'studio', null), ('mms',"),
    ("stg_staffify__coverage.sql", "'cost', ['usage']", "'cost', ['usage', 'credits']"),
    ("stg_openai__activity.sql", "true as is_engaged", "0 as is_engaged"),
    ("int_subscription_periods.sql", "as period_fee", "/ 2 as period_fee"),
    ("int_daily_rates.sql", "rates.fx_rate,", "rates.fx_rate * 1.25 as fx_rate,"),
    ("dbt_project.yml", "low_balance_amount: 20", "low_balance_amount: 99999.5"),
    ("dbt_project.yml", "spike_ratio: 1.75", "spike_ratio: 2"),
]
OWN_FILES = {
    "models/marts/rpt_own.sql": "select 1 as n",
    "models/marts/rpt_own.yml": "models: [{name: rpt_own, description: One row.}]",
    "models/marts/rpt_ledger.sql": "{{ config(schema='finance') }} select 2 as n",
    "models/marts/rpt_hidden.sql": "{{ config(schema='intermediate') }} select 3 as n",
    "models/marts/rpt_outside.sql": "{{ config(materialized='external') }} select 4 as n",
    "models/marts/rpt_misplaced.sql": "{{ config(schema='inputs') }} select 5 as n",
    "seeds/owners.csv": "n\n6\n",
    "snapshots/past.sql": """
        {% snapshot past %}
        {{ config(schema='history', unique_key='n', strategy='check', check_cols='all') }}
        select 7 as n
        {% endsnapshot %}""",
}


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    """The user has also taken Anthropic out of the shared facts, though it has a key."""
    with Simulator(days=10) as sim:
        for vendor in ("firebender", "openai", "staffify", "yappr", "twilio", "anthropic"):
            sim.add(vendor)
        project = Project(tmp_path_factory.mktemp("editing"), sim, is_prebuilt=False)
        project.init()
        models = project.root / "dbt_project"
        for name, old, new in EDITS:
            [path] = models.rglob(name)
            assert old in path.read_text(), name
            path.write_text(path.read_text().replace(old, new))
        for name, text in OWN_FILES.items():
            project.write(f"dbt_project/{name}", text)
        (models / "tests/anthropic_ties_out.sql").unlink()
        vendors = models / "macros/sql/each_vendor.sql"
        vendors.write_text(re.sub(r"('anthropic': \[)[^]]*", r"\1'activity'", vendors.read_text()))
        project.write(
            "inputs/subscriptions.csv",
            "vendor,fee,currency,period,from\nfigma,2,USD,monthly,2024-01-01\n",
        )
        project.output = project.run("load", code=1)
        project.status = json.loads(project.run("status", "--json"))
        yield project


def test_a_discount_reaches_the_requests_and_the_cost(project):
    metered = project.sim.tenants["firebender", "default"].books().metered
    shares = {"model_on_demand": Decimal("0.5"), "model_byok": Decimal("0.25")}
    total = sum(price * shares.get(key.product, 0) for key, price in metered.items())
    for table in ("fct_cost", "fct_model_requests"):
        sums = f"select sum(cost), sum(metered_value) from {table} where vendor = 'firebender'"
        assert project.query(sums) == [(total, sum(metered.values()))]


def test_a_quotient_or_an_integer_is_a_cost(project):
    def costs(vendor):
        return project.sim.tenants[vendor, "default"].books().cost.items()

    assert project.facts("openai")["cost"] == {key: cost / 2 for key, cost in costs("openai")}
    assert project.facts("staffify")["cost"] == {
        key: cost for key, cost in costs("staffify") if key.product != "sms"
    }
    assert project.query("select distinct cost from fct_cost where vendor = 'yappr'") == [(2,)]


def test_products_coverage_and_activity(project):
    assert project.facts("twilio")["cost"] == {
        key._replace(product=key.product or "studio"): cost
        for key, cost in project.sim.tenants["twilio", "default"].books().cost.items()
    }
    complete = "from fct_coverage where vendor = 'staffify' and state = 'complete'"
    assert project.query(f"select distinct subject {complete}") == [("volume",)]
    people = "select distinct is_active, is_engaged from fct_user_activity where vendor = 'openai'"
    assert project.query(people) == [(True, False)]


def test_fees_rates_and_thresholds(project):
    fee = "select sum(cost) from fct_cost where vendor = 'figma' and usage_date < '2024-02-01'"
    assert project.query(fee) == [(1,)]
    day = project.sim.first_day
    rate = (project.sim.rate(day, "USD")[0] * Decimal("1.25")).quantize(
        Decimal("1e-12"), ROUND_HALF_UP
    )
    rates = "select distinct fx_rate from fct_cost where currency = 'EUR' and usage_date = ?"
    assert project.query(rates, day) == [(rate,)]
    assert ("staffify",) in project.query(
        "select vendor from fct_alerts where alert_type = 'low_balance'"
    )


def test_own_tables_are_published_in_their_schemas_or_named(project):
    for table, n in {"rpt_own": 1, "finance.rpt_ledger": 2, "owners": 6, "history.past": 7}.items():
        assert project.query(f"select n from {table}") == [(n,)]
    tables = dict(project.query("select table_name, comment from duckdb_tables()"))
    assert tables["rpt_own"] == "One row."
    assert not tables.keys() & {"rpt_hidden", "rpt_outside", "rpt_misplaced"}
    assert sorted(re.findall(r"model (\w+) \S+ is not published", project.output)) == [
        "rpt_misplaced",
        "rpt_outside",
    ]


def test_a_vendor_that_no_model_reads_is_named_and_the_rest_is_published(project):
    [error] = re.findall("error: .*", project.output)
    assert "does not read the data of anthropic" in error
    assert "`usagemart upgrade`" in error
    assert "older release" not in project.output
    assert "anthropic" in project.status["last_error"]


def test_a_withheld_variable_or_a_write_to_a_raw_table_stops_the_build(project, monkeypatch):
    published, raw = project.published.read_bytes(), project.raw_days()
    monkeypatch.setenv("DBT_TARGET", "production")
    for name, sql in {
        "by_switch": "select '{{ env_var('DBT_TARGET', 'dev') }}' as n",
        "by_key": "select '{{ env_var('SOURCES__YAPPR__API_KEY', '') if execute }}' as n",
        "by_parts": "select '{{ env_var('DBT_' ~ 'TARGET', 'dev') }}' as n",
        "by_unset": "select '{{ env_var('DBT_PROFILE', 'none') }}' as n",
        "consumption": "{{ config(schema='raw_yappr') }} select 1 as n",
    }.items():
        project.write(f"dbt_project/models/new/{name}.sql", sql)
    output = project.run("transform", code=1)
    shutil.rmtree(project.root / "dbt_project/models/new")
    assert sorted(re.findall(r"new/(\w+)\.sql\)? reads (\w+)", output)) == [
        ("by_key", "SOURCES__YAPPR__API_KEY"),
        ("by_parts", "DBT_TARGET"),
        ("by_switch", "DBT_TARGET"),
    ]
    assert "would write raw_yappr.consumption" in output
    assert project.published.read_bytes() == published
    assert project.raw_days() == raw
