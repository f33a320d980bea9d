import re
from datetime import date

import pytest


def test_used_is_the_sum_of_the_periods_days(connect):
    _, call = connect("zyphr")
    summary = call("/v1/usage").json()["data"]
    daily = call("/v1/usage/daily?start_date=2026-05-01&end_date=2026-05-31").json()["data"][
        "daily"
    ]
    assert summary["period"] == {"start": "2026-05-01T00:00:00Z", "end": "2026-05-31T23:59:59Z"}
    assert summary["usage"]["emails"]["used"] == sum(row["emails"] for row in daily)
    levels = {a["metric"]: a["level"] for a in call("/v1/usage/alerts").json()["data"]["alerts"]}
    assert (levels["emails"], levels.get("push")) == ("overage", None)
    forecast = call("/v1/usage/overage/forecast").json()["data"]["forecast"]
    assert re.fullmatch(r"\$\d,\d{3}\.\d\d", forecast["emails"]["estimated_cost"])


@pytest.mark.parametrize(
    ("billing_day", "as_of", "start", "end", "days"),
    [
        (1, "2026-04-20", "2026-04-01", "2026-04-30", (20, 10)),
        (20, "2026-05-19", "2026-04-20", "2026-05-19", (30, 0)),
        (20, "2026-05-20", "2026-05-20", "2026-06-19", (1, 30)),
        (31, "2026-05-02", "2026-04-30", "2026-05-30", (3, 28)),
    ],
)
def test_snapshots_are_as_of_a_day_in_its_period(connect, billing_day, as_of, start, end, days):
    tenant, call = connect("zyphr", billing_day=billing_day)
    tenant.as_of = date.fromisoformat(as_of)
    summary = call("/v1/usage").json()["data"]
    assert summary["period"] == {"start": f"{start}T00:00:00Z", "end": f"{end}T23:59:59Z"}
    daily = call(f"/v1/usage/daily?start_date={start}&end_date={as_of}").json()["data"]["daily"]
    sent = sum(row["emails"] for row in daily)
    assert summary["usage"]["emails"]["used"] == sent > 0
    assert call("/v1/usage/user-aggregate").json()["data"]["totals"]["emails_sent"] == sent
    forecast = call("/v1/usage/overage/forecast").json()["data"]
    assert (forecast["based_on_days"], forecast["days_remaining"]) == days


def test_applications_overlap(connect):
    _, call = connect("zyphr")
    mau = call("/v1/usage/mau").json()["data"]
    assert sum(application["mau"] for application in mau["applications"]) > mau["total_mau"]


def test_the_other_endpoints_answer(connect):
    tenant, call = connect("zyphr")
    for path in ("current", "history", "overage", "overage/history", "user-aggregate", "waas"):
        assert call(f"/v1/usage/{path}").json()["data"]
    for name in ("summary", "history", "daily", "mau", "all"):
        assert call(f"/v1/usage/export/{name}").headers["Content-Type"] == "text/csv"
    assert call("/v1/usage/history?months=13").status_code == 400
    assert call("/v1/usage/reconcile", {}).ok
    assert tenant.reconciled == 1


@pytest.mark.parametrize("path", ["/v1/usage/daily", "/v1/usage/export/daily"])
def test_days_are_capped_at_90(connect, path):
    _, call = connect("zyphr")
    assert call(f"{path}?start_date=2026-01-01&end_date=2026-03-31").ok
    assert call(f"{path}?start_date=2026-01-01&end_date=2026-04-01").status_code == 400


@pytest.mark.parametrize(
    ("credential", "statuses"),
    [("key", [200, 401]), ("jwt", [401, 200]), ("expired_jwt", [401, 401])],
)
def test_each_credential_has_its_own_header(sim, http, credential, statuses):
    key = sim.add("zyphr", credential=credential).key
    url = sim.server("zyphr").url + "/v1/usage"
    attempts = [{"X-API-Key": key}, {"Authorization": f"Bearer {key}"}]
    assert [http.get(url, headers=headers).status_code for headers in attempts] == statuses
