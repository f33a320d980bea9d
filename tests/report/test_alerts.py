import io
import json
import zipfile
from contextlib import closing
from decimal import Decimal

import duckdb
import pytest

from tests.support import DAY
from usagemart.simulator import Fault, Response, Server


@pytest.fixture
def webhook(project):
    with closing(Server(lambda *_: Response(200, "ok"))) as server:
        project.env["USAGEMART__WEBHOOK_URL"] = f"{server.url}/services/secret-path"
        yield server


def levels(project):
    alerts = json.loads(project.run("alerts", "--json"))
    return {(a["alert_type"], a["vendor"], a["subject"]): a["level"] for a in alerts}


def test_a_company_sees_its_budget_limits_spikes_and_unpriced_use(company):
    found, since = levels(company), f"from {company.this_month}"
    spike_day = str(company.sim.tenants["yappr", "default"].spike_day)
    expected = {
        ("budget", "zyphr", f"{company.this_month:%Y-%m}"): "critical",
        ("plan_limit", "zyphr", f"emails {since}"): "critical",
        ("projected_overage", "zyphr", f"emails {since}"): "warning",
        ("unpriced_use", "zyphr", "overage_sms"): "warning",
        ("spike", "yappr", spike_day): "warning",
    }
    assert expected.items() <= found.items()
    assert ("budget", None, f"{company.this_month:%Y-%m}") not in found
    assert "Zyphr has no known cost for overage_sms" in company.run("alerts")
    company.run("alerts", "--fail-on", "critical", code=1)


def test_credit_and_stale_data_raise_alerts(sim, project):
    credits = sim.add("staffify").credits
    credits |= {"balance": Decimal(1), "is_paused": True}
    credits["credits_expire_at"] = f"{sim.today + 5 * DAY}T00:00:00Z"
    sim.add("yappr", scoped=False)
    rates = f"Date,USD,\n{sim.first_day - DAY},1.1,\n"
    sim.server("ecb").faults.append(Fault(Response(200, zipped(rates)), times=None))
    project.load(fails=True)
    assert {
        ("low_balance", "staffify", None): "critical",
        ("paused_account", "staffify", None): "critical",
        ("expiring_credit", "staffify", None): "warning",
        ("stale_vendor", "yappr", None): "critical",
        ("stale_exchange_rate", None, "EUR"): "warning",
    }.items() <= levels(project).items()


def zipped(text):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        archive.writestr("eurofxref-hist.csv", text)
    return content.getvalue()


def test_an_alert_is_sent_once_again_when_worse_and_after_a_failure(sim, project, webhook):
    zyphr = sim.add("zyphr")
    zyphr.limits = dict.fromkeys(zyphr.limits, -1) | {"mau": 1000}

    def sent_at(users):
        zyphr.total_mau = users
        webhook.requests.clear()
        assert "secret-path" not in str(project.load())
        return [(request.status, request.json["text"]) for request in webhook.requests]

    def message(level, users):
        share = f"{users} of the 1,000 mau in its plan ({users // 10}%)"
        return f"usagemart\n{level}: Zyphr has used {share}."

    assert sent_at(499) == []
    assert project.run("alerts", "--fail-on", "info") == "No alerts.\n"
    assert sent_at(500) == [(200, message("INFO", 500))]
    project.run("alerts", "--fail-on", "info", code=1)
    project.run("alerts", "--fail-on", "warning")
    assert sent_at(799) == []
    webhook.faults.append(Fault(Response(500)))
    assert sent_at(800) == [(500, message("WARNING", 800))]
    assert sent_at(800) == [(200, message("WARNING", 800))]
    assert sent_at(950) == [(200, message("CRITICAL", 950))]

    with duckdb.connect(project.published) as connection:
        connection.execute("update dim_build set stale_at = built_at")
    assert levels(project)["stale_file", None, None] == "critical"


def test_a_vendors_text_cannot_mention_a_channel(sim, project, webhook):
    sim.add("zyphr")
    sim.add("yappr")
    refusal = Response(403, {"error": "<!channel> see <https://example.com|this>"})
    sim.server("yappr").faults.append(Fault(refusal, times=None))
    project.run("load", code=1)
    [request] = webhook.requests
    assert "&lt;!channel&gt;" in request.json["text"]
    assert "<" not in request.json["text"]
