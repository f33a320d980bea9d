import pytest

from usagemart.simulator import Fault, Response
from usagemart.sources import VENDORS


def credential(request):
    return request.headers.get("Authorization") or request.headers["X-API-Key"]


@pytest.mark.slow
def test_no_key_is_left_anywhere_and_no_telemetry_is_sent(sim, project, monkeypatch):
    def echo(request, response):
        for row in [response.body, *response.body.get("timeseries", [])]:
            row["debug"] = credential(request)

    def refuse(request, response):
        return Response(400, {"error": {"message": f"bad: {credential(request)}"}})

    for vendor in VENDORS:
        sim.add(vendor)
        sim.server(vendor).faults += [Fault(echo, times=None)]
    sim.server("yappr").faults.insert(0, Fault(refuse, times=None))
    # Whatever is meant for another host arrives here.
    proxy = sim.server("ecb")
    project.env = dict.fromkeys(["http_proxy", "https_proxy"], proxy.url)
    project.env["RUNTIME__DLTHUB_TELEMETRY"] = "true"
    project.is_prebuilt = False
    project.init()
    connects = []
    handler = proxy.RequestHandlerClass
    monkeypatch.setattr(handler, "do_CONNECT", lambda h: connects.append(h.path), raising=False)
    output = project.run("load", "--verbose", code=1) + project.run("status", code=1)

    assert connects == []
    assert all(request.path.startswith("/stats/") for request in proxy.requests)
    assert "[redacted]" in output
    assert project.raw("from raw_staffify.credits where extra like '%[redacted]%'")
    stored = str(project.raw_days()) + str(project.query("from fct_load_runs"))
    files = b"".join(path.read_bytes() for path in project.root.rglob("*") if path.is_file())
    for tenant in sim.tenants.values():
        assert tenant.key[-12:] not in output + stored
        assert tenant.key[-12:].encode() not in files
