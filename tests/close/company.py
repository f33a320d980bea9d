"""The months and inputs of the company whose months are closed."""

from datetime import UTC, date, datetime, timedelta

TODAY = datetime.now(UTC).date()


def months_ago(n):
    year, month = divmod(TODAY.year * 12 + TODAY.month - 1 - n, 12)
    return date(year, month + 1, 1)


MONTHS = PARTIAL, FIRST, SECOND, CURRENT = [months_ago(n) for n in (3, 2, 1, 0)]

SUBSCRIPTIONS = f"vendor,fee,currency,period,from\nfigma,{{fee}},USD,monthly,{FIRST}"
ALLOCATIONS = "vendor,method,team,percent\nfigma,fixed,Web,75"
INVOICES = f"vendor,from,to,amount,currency\nfigma,{FIRST},{SECOND - timedelta(1)},615,USD"
