from datetime import date

import pytest

DAY = date(2026, 5, 20)
CALLS = "/billing/consumption?product=voice_call"


def calls_on(tenant, day):
    volume = tenant.books().volume
    return sum(n for key, n in volume.items() if (key.day, key.metric) == (day, "calls"))


@pytest.mark.parametrize("contract", ["newer", "older"])
def test_charges_match_the_books_and_leave_out_topups(connect, contract):
    tenant, call = connect("yappr", contract=contract)
    tenant.charge(DAY, "transcription", 321)
    books = tenant.books()

    def cents(extra=""):
        rows = call(f"/billing/consumption?from=2026-04-01&to=2026-06-01{extra}").json()["data"]
        assert all(("product" in row) == (contract == "newer") for row in rows)
        return sum(row["total_amount_cents"] for row in rows)

    returned = -750 if contract == "newer" else 0
    assert cents("&product=refund") == -750
    assert cents() - returned == sum(books.cost.values()) * 100
    bought = cents("&include_topups=true") - cents()
    assert bought + returned == sum(books.topups.values()) * 100 > 0
    assert any(key.product is None for key in books.cost) == (contract == "older")


@pytest.mark.parametrize(("contract", "from_next_day"), [("older", 0), ("newer", 1)])
def test_only_the_newer_contract_includes_to(connect, contract, from_next_day):
    tenant, call = connect("yappr", contract=contract)
    window = "&from=2026-05-20T00:00:00Z&to=2026-05-21T00:00:00Z&group_by=agent"
    rows = call(CALLS + window).json()["data"]
    assert sum(row["count"] for row in rows) == calls_on(tenant, DAY) + from_next_day
    assert None in [row["agent_id"] for row in rows]


def test_newer_days_are_local_unless_utc_is_asked_for(connect):
    tenant, call = connect("yappr")
    local = call(CALLS + "&from=2026-05-20T00:00:00Z&to=2026-05-20T23:59:59.999Z").json()
    assert [row["period"] for row in local["data"]] == ["2026-05-20", "2026-05-21"]
    utc = call(CALLS + "&from=2026-05-20&to=2026-05-20&timezone=UTC").json()
    assert [row["count"] for row in utc["data"]] == [calls_on(tenant, DAY)]
    assert utc["range"]["timezone"] == "UTC"


@pytest.mark.parametrize(
    ("options", "path", "status"),
    [
        ({}, CALLS + "&page=2", 400),
        ({}, CALLS + "&from=", 400),
        ({}, CALLS + "&timezone=Nowhere", 400),
        ({"contract": "older"}, CALLS + "&page=2&timezone=UTC", 200),
        ({"contract": "older"}, "/billing/consumption?product=adjustment", 400),
        ({"contract": "older"}, "/billing", 404),
        ({"scoped": False}, CALLS, 403),
    ],
)
def test_refusals(connect, options, path, status):
    _, call = connect("yappr", **options)
    assert call(path).status_code == status
