"""Each source in a pipeline of someone else's."""

from importlib import import_module

import dlt
import duckdb
import pytest

from tests.support import DAY
from usagemart.extract.feeds import Daily
from usagemart.sources import VENDORS, vendor_named
from usagemart.sources.ecb import ecb_source


@pytest.fixture
def run(tmp_path, sim, monkeypatch):
    def run(source):
        for name, value in sim.environment().items():
            monkeypatch.setenv(name, value)
        destination = dlt.destinations.duckdb(str(tmp_path / "own.duckdb"))
        dlt.pipeline("mine", str(tmp_path), destination=destination, dataset_name="raw").run(
            source()
        )
        return duckdb.connect(tmp_path / "own.duckdb")

    return run


@pytest.mark.slow
@pytest.mark.parametrize("vendor", VENDORS)
def test_a_source_is_incremental_and_lands_what_a_load_does(vendor, sim, run, project):
    tenant = sim.add(vendor)
    source = getattr(import_module(f"usagemart.sources.{vendor}"), f"{vendor}_source")
    run(source).close()
    asked_at_first = len(sim.server(vendor).requests)
    tenant.revise(sim.today - DAY)
    tenant.empty(sim.today - DAY * 2)
    with run(source) as connection:
        assert len(sim.server(vendor).requests) < 2 * asked_at_first
        project.extract()
        landed = project.raw_days()
        for feed in vendor_named(vendor).feeds:
            if isinstance(feed, Daily):
                sql = f"select columns(*)::varchar from raw.{feed.name} order by all"
                assert connection.execute(sql).fetchall() == landed[vendor, feed.name]


def test_the_ecb_source_appends_only_new_days(sim, run):
    run(ecb_source).close()
    with run(ecb_source) as connection:
        rate, day = sim.rate(sim.today, "USD")
        latest = "select rate from raw.rates where currency = 'USD' and day = ?"
        assert connection.execute(latest, [day]).fetchall() == [(rate,)]
    assert [request.path.split("-", 1)[1] for request in sim.server("ecb").requests] == [
        "hist.zip",
        "hist-90d.xml",
    ]
