from base64 import b64encode
from datetime import date

import pytest
import requests

from usagemart.simulator import Simulator


@pytest.fixture
def sim():
    with Simulator(days=45, today=date(2026, 5, 28)) as simulator:
        yield simulator


@pytest.fixture
def http():
    with requests.Session() as session:
        session.trust_env = False
        yield session


@pytest.fixture
def connect(sim, http):
    """Add an account; return it with a function that calls its API with its credential."""

    def add(vendor, account="default", **options):
        tenant = sim.add(vendor, account, **options)
        auth = {"X-API-Key": tenant.key, "anthropic-version": "2023-06-01"}
        is_jwt = "jwt" in options.get("credential", "")
        if is_jwt or vendor in ("staffify", "yappr", "github", "openai"):
            auth = {"Authorization": f"Bearer {tenant.key}"}
        elif vendor == "cursor":
            auth = {"Authorization": f"Basic {b64encode(f'{tenant.key}:'.encode()).decode()}"}
        elif vendor == "twilio":
            login = b64encode(f"{tenant.sid}:{tenant.key}".encode()).decode()
            auth = {"Authorization": f"Basic {login}"}

        def call(path, body=None, headers=None, timeout=5):
            return http.request(
                "GET" if body is None else "POST",
                sim.server(vendor).url + path,
                json=body,
                headers=auth | (headers or {}),
                timeout=timeout,
            )

        return tenant, call

    return add
