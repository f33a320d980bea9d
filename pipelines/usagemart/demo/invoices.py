"""What the simulated vendors invoice, from their own books and the company's contracts."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import ROUND_HALF_UP, Decimal
from typing import cast

import pendulum

from usagemart.demo import cloud_bill
from usagemart.simulator import Simulator
from usagemart.simulator.tenant import Tenant
from usagemart.simulator.timeline import month_of
from usagemart.simulator.zyphr import Zyphr

SEAT_FEE, SEATS = 60, 16
CURSOR_FEE, CURSOR_SEATS = 40, 8
ZYPHR_FEE, PER_THOUSAND_EMAILS = 499, 1
STAFFIFY_MINIMUM = 1400
DESKMATE_FEE = 600
# Last month's invoice from Staffify has this much too much.
OVERCHARGE = 85


def invoice_lines(simulator: Simulator) -> Iterator[str]:
    """Yield an invoice for each vendor and past month, and for each quarter that is paid for."""
    this_month = pendulum.instance(simulator.today).start_of("month")
    for (vendor, _), tenant in simulator.tenants.items():
        currency = tenant.books().currency
        for month, amount in sorted(_monthly_amounts(vendor, tenant).items()):
            if vendor == "staffify" and month == this_month.subtract(months=1):
                amount += OVERCHARGE
            if month < this_month:
                yield _line(vendor, *month_of(month), amount, currency)
    for month in cloud_bill.months_of(simulator.timeline)[:-1]:
        amount = cloud_bill.billed_before_tax(simulator.timeline, month)
        yield _line("aws", *month_of(month), amount, "USD")
    first = pendulum.instance(simulator.first_day)
    while first <= simulator.today:
        renewal = first.add(months=3)
        yield _line("deskmate", first, renewal.subtract(days=1), Decimal(DESKMATE_FEE), "GBP")
        first = renewal


def _monthly_amounts(vendor: str, tenant: Tenant) -> dict[date, Decimal]:
    books = tenant.books()
    entries = [(key.day, cost) for key, cost in books.cost.items()]
    if vendor == "yappr":
        # Use is paid from credit. Yappr's own invoices would set a refund against its top-up,
        # which can be in the month before, so these are entered in their place.
        rent = [(k.day, cost) for k, cost in books.cost.items() if k.product == "phone_number"]
        entries = [*books.topups.items(), *rent]
    elif vendor == "zyphr":
        entries = [(key.day, n) for key, n in books.volume.items() if key.metric == "emails"]
    totals: dict[date, Decimal] = defaultdict(Decimal)
    for day, amount in entries:
        totals[day.replace(day=1)] += amount
    return {month: _by_contract(vendor, tenant, total) for month, total in totals.items()}


def _by_contract(vendor: str, tenant: Tenant, total: Decimal) -> Decimal:
    match vendor:
        case "firebender":
            return total + SEAT_FEE * SEATS
        case "cursor":
            return total + CURSOR_FEE * CURSOR_SEATS
        case "staffify":
            return max(total, Decimal(STAFFIFY_MINIMUM))
        case "zyphr":
            over = max(total - cast(Zyphr, tenant).limits["emails"], Decimal())
            return ZYPHR_FEE + over * PER_THOUSAND_EMAILS / 1000
    return total


def _line(vendor: str, first: date, last: date, amount: Decimal, currency: str) -> str:
    cents = amount.quantize(Decimal("0.01"), ROUND_HALF_UP)
    return f"{vendor},{vendor[:3].upper()}-{first:%Y%m},{first},{last},{cents},{currency}"
