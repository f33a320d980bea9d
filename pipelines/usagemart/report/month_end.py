"""What the marts say of a month that is to be closed."""

from datetime import date

from duckdb import DuckDBPyConnection as Connection

from usagemart.extract.account import account_label
from usagemart.report.published import Record, records

TABLES = ("rpt_chargeback", "rpt_cost_gaps", "rpt_invoices", "dim_close", "fct_coverage")

REASONS = {
    "not_loaded": "not loaded",
    "partial": "only partly known",
    "unpriced": "unpriced use",
    "unread_bill": "a file that cannot be read may hold cost",
}

# A month's own gaps, and those behind a restatement that makes it incomplete, as runs of days.
GAPS = """
    with days as (
        select
            *,
            usage_date - row_number() over (
                partition by vendor, account, reason order by usage_date
            )::integer as run
        from rpt_cost_gaps as gaps
        where date_trunc('month', usage_date) = $month or exists (
            from rpt_chargeback as lines
            inner join dim_close as closes on lines.restates_month = closes.month_start
            where lines.month_start = $month and lines.vendor = gaps.vendor
                and lines.restates_month = date_trunc('month', gaps.usage_date)
                and not closes.is_forced
        )
    ),
    runs as (
        select vendor, account, reason, run,
            concat_ws(' to ', min(usage_date), nullif(max(usage_date), min(usage_date))) as days
        from days
        group by all
    )
    select vendor, account, reason, string_agg(days, ', ' order by days)
    from runs
    group by all
    order by all
"""


def has_data(connection: Connection, month: date) -> bool:
    sql = "from fct_coverage where subject = 'cost' and date_trunc('month', usage_date) = ? limit 1"
    return bool(connection.execute(sql, [month]).fetchall())


def gaps(connection: Connection, month: date) -> list[str]:
    """Name the accounts and days whose cost is not fully known."""
    rows = connection.execute(GAPS, {"month": month}).fetchall()
    return [
        f"{account_label(vendor, account)}: {REASONS.get(reason, reason)} on {days}"
        for vendor, account, reason, days in rows
    ]


def unmatched_invoices(connection: Connection, month: date) -> list[Record]:
    return records(
        connection,
        "from rpt_invoices where status != 'matches' "
        f"and period_end >= date '{month}' and period_start <= last_day(date '{month}') "
        "order by status, vendor, account, period_start",
    )


def shows_as_closed(connection: Connection, month: date) -> bool:
    sql = """
        from dim_close
        anti join (from rpt_chargeback where not is_closed) as lines using (month_start)
        where month_start = ?
    """
    return bool(connection.execute(sql, [month]).fetchall())
