from base64 import urlsafe_b64encode
from datetime import UTC, datetime

import pytest
from msgspec.structs import astuple

from tests.support import DAY
from usagemart.extract.account import Account
from usagemart.extract.errors import AccountDown
from usagemart.simulator import Fault
from usagemart.sources import vendor_named

COUNT = "select count(*), count(distinct request_id) from raw_firebender.model_requests"
PATH = "/v2/organization/daily-usage-data"
A_DAY = {"startDate": 0, "endDate": 86_400_000}
# It expired at the start of 2020.
JWT = ".".join(
    urlsafe_b64encode(part).decode().rstrip("=")
    for part in (b'{"alg":"HS256"}', b'{"exp":1577836800}', b"signature")
)


def connect(sim, credential):
    account = Account("firebender", "default", credential, sim.server("firebender").url)
    return vendor_named("firebender").connect(account)


def requests_in_books(tenant):
    volume = tenant.books().volume
    return sum(n for key, n in volume.items() if key.metric == "model_requests")


def test_withheld_requests_arrive_on_a_later_load(sim, project):
    tenant = sim.add("firebender")
    everything = requests_in_books(tenant)
    tenant.withheld = 5
    project.extract()
    assert project.raw(COUNT) == [(everything - 5,) * 2]
    tenant.withheld = 0
    project.extract()
    assert project.raw(COUNT) == [(everything,) * 2]


def test_a_day_loaded_before_it_ended_is_finished_after_a_long_pause(sim, project):
    tenant = sim.add("firebender")
    then = sim.today - DAY * 20
    project.extract(now=datetime.now(UTC) - DAY * 20)
    tenant.revise(then)
    project.extract()
    assert project.raw(COUNT) == [(requests_in_books(tenant),) * 2]


def test_a_request_that_comes_twice_or_moves_to_another_day_counts_once(sim, project):
    tenant = sim.add("firebender")
    project.extract()
    [(old_id,)] = project.raw("select arg_min(request_id, day) from raw_firebender.model_requests")

    def repeat_and_move(request, response):
        rows = response.body["data"]
        rows += [rows[0], rows[0] | {"requestId": old_id}]

    sim.server("firebender").faults.append(Fault(repeat_and_move, "/model-requests"))
    assert not project.extract()["firebender"].errors
    assert project.raw(COUNT) == [(requests_in_books(tenant),) * 2]


@pytest.mark.parametrize(
    ("token", "headers"),
    [(None, {"X-API-Key"}), (JWT, {"Authorization"}), ("opaque", {"X-API-Key", "Authorization"})],
)
def test_a_key_and_a_signed_in_token_are_both_accepted(sim, token, headers):
    tenant = sim.add("firebender", token=token, idle=True)
    assert connect(sim, tenant.key).post(PATH, A_DAY)["data"] == []
    [request] = sim.server("firebender").requests
    assert {"X-API-Key", "Authorization"} & set(request.headers) == headers


def test_an_expired_token_is_named_as_the_cause_and_not_shown(sim):
    with pytest.raises(AccountDown, match="token expired on 2020-01-01 at 00:00 UTC") as refusal:
        connect(sim, JWT).post(PATH, A_DAY)
    assert JWT not in str(refusal.value)


def test_every_field_of_a_request_and_of_a_users_day_is_published(sim, project):
    tenant = sim.add("firebender", token=JWT)
    project.load(since=sim.today)
    requests = project.query(
        "select request_id, requested_at, user_email, model, input_tokens, cache_read_tokens, "
        "output_tokens, cache_write_tokens, total_tokens, metered_value, spend_type, mode "
        "from fct_model_requests order by request_id"
    )
    assert requests == sorted(
        (request_id, at.replace(tzinfo=None), email.strip().lower(), *rest)
        for request_id, at, email, *rest in map(astuple, tenant.ledger[sim.today])
    )
    assert tenant.activity[sim.today]
    for email, is_ide_opened, counters in tenant.activity[sim.today]:
        assert project.query(
            f"select is_ide_opened, {', '.join(counters)} from fct_user_activity "
            "where user_email = ?",
            email.strip().lower(),
        ) == [(is_ide_opened, *counters.values())]
