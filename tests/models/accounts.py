"""Simulated accounts whose use is round enough to work out by hand. Today is 19 December 2026."""

from datetime import UTC, date, datetime, time
from decimal import Decimal

from usagemart.simulator.firebender import ModelRequest
from usagemart.simulator.staffify import Use
from usagemart.simulator.stories import Story
from usagemart.simulator.zyphr import METRICS, Sends

TODAY = date(2026, 12, 19)


def nov(day):
    return date(2026, 11, day)


def dec(day):
    return date(2026, 12, day)


def noon(day):
    return datetime.combine(day, time(12), UTC)


def staffify(sim, name, euros=lambda day: 100, balance=None, **story):
    """Open an account that costs `euros(day)`."""
    tenant = sim.add("staffify", name, idle=True, story=Story(**story))
    tenant.agents = []
    for day in filter(tenant.story.is_used_on, tenant.ledger):
        if cost := Decimal(euros(day)):
            tenant.ledger[day] = [Use(day, None, calls=1, minutes=Decimal(50), total_cost=cost)]
    tenant.credits["balance"] = Decimal(90_000 + len(sim.tenants) if balance is None else balance)
    return tenant


def firebender(sim, name, people, **story):
    """Open an account in which each of `people(day)` spends 100 dollars."""
    tenant = sim.add("firebender", name, idle=True, story=Story(**story))
    for day in tenant.ledger:
        tenant.ledger[day] = [_request(name, day, person) for person in people(day)]
    return tenant


def zyphr(sim, name, emails, limit, **story):
    """Open an account that sends so many e-mails a day, and has no other limit."""
    tenant = sim.add("zyphr", name, idle=True, story=Story(**story))
    for day in tenant.ledger:
        tenant.ledger[day] = [Sends(day, dict.fromkeys(METRICS, 0) | {"emails": emails})]
    tenant.limits = dict.fromkeys(tenant.limits, -1) | {"emails": limit}
    return tenant


def _request(account, day, person):
    return ModelRequest(
        f"{account}{day}{person}", noon(day), person, "m", 1, 0, 0, 0, 1, Decimal(100), "on-demand"
    )
