"""OpenAI's and Anthropic's simulators refuse what the contracts refuse."""

from datetime import UTC, datetime, time
from decimal import Decimal

import pytest
import requests

from tests.support import DAY


@pytest.fixture
def openai(sim):
    headers = {"Authorization": f"Bearer {sim.add('openai').key}"}
    start = int(datetime.combine(sim.first_day, time(), UTC).timestamp())
    url = f"{sim.server('openai').url}/v1/organization/"
    return lambda path, **query: requests.get(
        url + path, {"start_time": start, **query}, headers=headers
    )


def test_openai_pages_by_bucket_within_each_endpoints_limit(openai):
    first = openai("costs").json()
    assert (len(first["data"]), first["has_more"]) == (7, True)
    second = openai("costs", page=first["next_page"]).json()
    assert second["data"][0]["start_time"] == first["data"][-1]["end_time"]
    assert openai("costs", page=first["next_page"], limit=8).status_code == 400
    assert openai("costs", limit=180).status_code == 200
    assert openai("usage/completions", limit=32).status_code == 400
    assert openai("usage/vector_stores", group_by="model").status_code == 400


def test_openai_input_tokens_contain_the_cache_and_ungrouped_dimensions_are_null(openai):
    [row] = openai("usage/completions").json()["data"][0]["results"]
    parts = ("input_uncached_tokens", "input_cached_tokens", "input_cache_write_tokens")
    assert row["input_tokens"] == sum(row[name] for name in parts)
    assert row["model"] is row["project_id"] is row["user_id"] is None


def test_anthropic_wants_its_version_and_a_complete_day_and_gives_cents_as_text(sim):
    tenant = sim.add("anthropic")

    def ask(first, version="2023-06-01"):
        return requests.get(
            f"{sim.server('anthropic').url}/v1/organizations/cost_report",
            {"starting_at": f"{first}T00:00:00Z", "ending_at": f"{first + DAY}T00:00:00Z"},
            headers={"x-api-key": tenant.key, "anthropic-version": version},
        )

    yesterday = sim.today - DAY
    assert ask(sim.today).status_code == ask(yesterday, version=None).status_code == 400
    [row] = ask(yesterday).json()["data"][0]["results"]
    dollars = sum(amount for key, amount in tenant.books().cost.items() if key.day == yesterday)
    assert Decimal(row["amount"]) == 100 * dollars
    assert isinstance(row["amount"], str)
