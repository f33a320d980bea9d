import re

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
