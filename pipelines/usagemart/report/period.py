"""The month that a page is about."""

from dataclasses import dataclass
from datetime import date, timedelta

import pendulum
from duckdb import DuckDBPyConnection as Connection

from usagemart.errors import BadSettings
from usagemart.report.alerts import unchecked
from usagemart.report.published import records

# Use with no price has a cost too, which is unknown.
LATEST_COST = """
    select max(usage_date) as day
    from fct_cost
    where cost is distinct from 0 and usage_date <= date '{today}'
"""


@dataclass(frozen=True)
class Period:
    month: date
    # The day on which the file was built.
    today: date
    # No month was asked for, and this is the latest with any cost.
    is_fallback: bool = False

    @property
    def is_running(self) -> bool:
        return self.month == self.today.replace(day=1)

    @property
    def tells_of_today(self) -> bool:
        """Whether alerts, balances and freshness belong on the page."""
        return self.is_running or self.is_fallback

    @property
    def notice(self) -> str | None:
        if not self.is_fallback:
            return None
        return (
            f"No cost is recorded for {self.today:%B %Y}, so the report shows {self.month:%B %Y}, "
            "the latest month that has some."
        )

    @property
    def end(self) -> date:
        """The month's last day so far."""
        return min(self.today, pendulum.instance(self.month).end_of("month"))

    @property
    def before(self) -> date:
        return (self.month - timedelta(days=1)).replace(day=1)

    @property
    def reviewed(self) -> date:
        """The month whose invoices and change are shown. A running month has neither yet."""
        return self.before if self.is_running else self.month

    @property
    def reviewed_end(self) -> date:
        return pendulum.instance(self.reviewed).end_of("month")


def period_of(connection: Connection, month: date | None) -> Period:
    """Take the latest month with cost, or the one asked for. Refuse that if it has no data."""
    [build] = records(connection, "select built_at::date as today from dim_build")
    today = build["today"]
    if month is None:
        [cost] = records(connection, LATEST_COST.format(today=today))
        latest = (cost["day"] or today).replace(day=1)
        return Period(latest, today, is_fallback=latest != today.replace(day=1))
    rows = records(connection, "from rpt_monthly_spend where spend is not null")
    known = {row["month_start"] for row in rows if row["month_start"] <= today}
    # With no cost, this month can still have volumes and users.
    if not unchecked(connection):
        known.add(today.replace(day=1))
    if month.replace(day=1) not in known:
        there_is = f"from {min(known):%Y-%m} to {max(known):%Y-%m}" if known else "of no month"
        raise BadSettings(
            f"there is nothing to report for {month:%Y-%m}. The published file has data {there_is}."
        )
    return Period(month.replace(day=1), today)
