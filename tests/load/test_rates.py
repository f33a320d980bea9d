from datetime import date
from decimal import Decimal

import pytest

from tests.support import Warnings
from usagemart.load import rates
from usagemart.simulator import Fault, Response
from usagemart.warehouse.database import working_file


def refresh(project, online=True):
    warnings, settings = Warnings(), project.settings()
    with working_file(settings) as connection:
        rates.refresh(connection, settings, warnings, online)
    return warnings


def dollars_on(project, day):
    return project.raw("select rate from raw_ecb.rates where currency = 'USD' and day = ?", day)


def test_no_rates_are_fetched_when_nothing_needs_converting(sim, project):
    sim.add("yappr")
    project.extract()
    assert refresh(project) == []
    assert sim.server("ecb").requests == []


def test_rates_are_not_fetched_again_while_they_cover_the_data(sim, project):
    sim.add("staffify")
    project.extract(since=sim.first_day, until=sim.first_day)
    refresh(project)
    refresh(project)
    assert len(sim.server("ecb").requests) == 1


@pytest.mark.parametrize("fault", ["reset", Response(503, ""), Response(200, "<html></html>")])
def test_the_shipped_history_stands_in_until_the_ecb_is_back(sim, project, fault, quick_retries):
    sim.add("staffify")
    project.extract()
    sim.server("ecb").faults.append(Fault(fault, times=2 if fault == "reset" else None))
    [warning] = refresh(project)
    assert "CurrencyConverter" in warning
    # The euro's first fixing.
    assert dollars_on(project, date(1999, 1, 4)) == [(Decimal("1.1789"),)]

    sim.server("ecb").faults.clear()
    assert refresh(project) == []
    rate, day = sim.rate(sim.first_day, "USD")
    assert dollars_on(project, day) == [(rate,)]


def test_a_transform_never_asks_the_ecb(sim, project):
    sim.add("staffify")
    project.extract()
    assert len(refresh(project, online=False)) == 1
    assert sim.server("ecb").requests == []
