"""The month that a page is about."""

from dataclasses import dataclass
from datetime import date, timedelta

import pendulum
from duckdb import DuckDBPyConnection as Connection

from usagemart.errors import BadSettings
from usagemart.report.published import records


@dataclass(frozen=True)
class Period:
    month: date
    # The day on which the file was built.
    today: date

    @property
    def is_running(self) -> bool:
        return self.month == self.today.replace(day=1)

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
    """Refuse a month that was asked for and has no data."""
    [build] = records(connection, "select built_at::date as today from dim_build")
    period = Period((month or build["today"]).replace(day=1), build["today"])
    rows = records(connection, "from rpt_monthly_spend where spend is not null")
    known = {row["month_start"] for row in rows if row["month_start"] <= period.today}
    if month and period.month not in known:
        there_is = f"from {min(known):%Y-%m} to {max(known):%Y-%m}" if known else "of no month"
        raise BadSettings(
            f"there is nothing to report for {month:%Y-%m}. The published file has data {there_is}."
        )
    return period
