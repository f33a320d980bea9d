"""The queries behind the page. They select and rank; every figure is a model's."""

from typing import Any

from duckdb import DuckDBPyConnection as Connection

from usagemart.report import figures_month_end
from usagemart.report.alerts import current_alerts, unchecked
from usagemart.report.period import Period
from usagemart.report.published import Record, has_table, records

# A name in braces is a date of the Period.
DATES = ("month", "today", "end", "before", "reviewed")
QUERIES = {
    "months": """
        from rpt_monthly_spend
        where scope != 'team' and month_start between {month} - interval 5 month and {month}
        order by month_start, vendor
    """,
    "budgets": """
        from rpt_budgets
        where month_start = {month}
        order by list_position(['overall', 'vendor', 'team'], scope), budget desc, vendor, team
    """,
    "days": """
        select usage_date, vendor, sum(reporting_cost) as spend
        from fct_cost
        where usage_date between {end} - 89 and {end} and reporting_cost is not null
        group by all
        order by all
    """,
    "services": """
        select
            vendor, product as id, product as name,
            date_trunc('month', usage_date)::date as month_start,
            sum(reporting_cost) as spend, bool_or(cost is null) as has_unpriced_use
        from fct_cost
        where usage_date between {before} and {end}
        group by all
        order by all
    """,
    "projects": """
        select
            vendor, project as id, coalesce(project_name, project) as name,
            date_trunc('month', usage_date)::date as month_start,
            sum(reporting_cost) as spend, bool_or(cost is null) as has_unpriced_use
        from fct_cost
        left join dim_project using (vendor, project)
        where usage_date between {before} and {end}
        group by all
        order by all
    """,
    "volumes": """
        select
            vendor, metric,
            sum(quantity) filter (usage_date >= {month}) as this_month,
            sum(quantity) filter (usage_date < {month}) as last_month
        from fct_volume
        where usage_date between {before} and {end}
            and not regexp_matches(metric, '^(agent_(full_)?accept|inline_|autocomplete_)')
        group by all
        order by all
    """,
    "whole_volumes": """
        select
            vendor,
            count_if(usage_date < {month}) = accounts * day({month} - 1) as last_month,
            count_if(usage_date >= {month}) = accounts * (least({end} + 1, {today}) - {month})
                as this_month
        from fct_coverage
        join (select vendor, count(*) as accounts from dim_account group by all) using (vendor)
        where subject = 'volume' and state = 'complete' and usage_date between {before} and {end}
        group by vendor, accounts
    """,
    "staff": """
        from fct_active_users
        where period_type = 'week' and is_complete and period_start between {end} - 181 and {end}
        order by vendor, account, period_start
    """,
    "active": """
        from fct_active_users
        where period_type in ('month', 'billing_period')
            and period_start <= {end} and period_end >= {month}
        qualify period_start = max(period_start) over (partition by vendor, account)
        order by population desc, vendor, account
    """,
    "accounts": "from dim_account order by vendor, account",
}
# These tell of today, so a past month that was asked for does not have them.
PRESENT = {
    "plans": "from fct_plan_usage where is_latest order by vendor, account, used_percent desc",
    "credit": "from rpt_credit_runway where is_prepaid order by days_left, vendor, account",
}
# The first release's project has no fct_coverage, and tells only each account's span of days.
FIRST_MONTHS = """
    select
        *,
        if(
            month_start = date_trunc('month', {today}),
            not has_unpriced_use and not exists (
                from dim_account as accounts
                where is_configured and accounts.vendor = coalesce(months.vendor, accounts.vendor)
                    and (data_from <= months.month_start and data_through >= {today}) is not true
            ),
            null
        ) as is_forecast_complete
    from rpt_monthly_spend as months
"""
FIRST_QUERIES = {
    "months": f"with rpt_monthly_spend as ({FIRST_MONTHS}) {QUERIES['months']}",
    "budgets": f"""
        with rpt_budgets as (
            select *, spend as spent, reporting_currency as currency, 'direct' as against
            from ({FIRST_MONTHS})
            where budget is not null
        )
        {QUERIES["budgets"]}
    """,
    "whole_volumes": """
        select
            vendor,
            count_if(data_from <= {before} and data_through >= {month}) = count(*) as last_month,
            count_if(data_from <= {month} and data_through >= {end}) = count(*) as this_month
        from dim_account
        group by all
    """,
}
# A month of which nothing is known has no row in rpt_monthly_spend.
UNKNOWN_MONTHS = """
    select distinct vendor, date_trunc('month', usage_date)::date as month_start
    from rpt_cost_gaps
    where reason = 'not_loaded' and usage_date between {month} - interval 5 month and {end}
"""
SPENDERS = {
    "Teams": ("team", "coalesce(team, 'No team')", "null"),
    "People": ("user", "user_email", "null"),
    "Agents": ("agent", "coalesce(agent_name, agent_id)", "vendor"),
    "Models": ("model", "model", "vendor"),
}
TOP_SPENDERS = """
    select
        {name} as name, {vendor} as vendor, sum(spend) as spend,
        bool_or(has_unpriced_use) as has_unpriced_use
    from rpt_spend_by_{table}
    where month_start = {month} and name is not null
    group by all
    having sum(spend) > 0
    order by spend desc, name
    limit 5
"""


def figures(connection: Connection, period: Period) -> dict[str, Any]:
    dates = {name: f"date '{getattr(period, name)}'" for name in DATES}

    def rows(sql: str, **names: str) -> list[Record]:
        return records(connection, sql.format(**dates, **names))

    is_first = not has_table(connection, "rpt_monthly_spend", "is_forecast_complete")
    queries = QUERIES | FIRST_QUERIES if is_first else QUERIES
    found: dict[str, Any] = {name: rows(sql) for name, sql in queries.items()}
    found |= {name: rows(sql) if period.tells_of_today else [] for name, sql in PRESENT.items()}
    for name, (table, sql) in figures_month_end.QUERIES.items():
        found[name] = rows(sql) if has_table(connection, table) else []
    found["unknown_months"] = rows(UNKNOWN_MONTHS) if has_table(connection, "rpt_cost_gaps") else []
    # With no teams and no closed month, a chargeback only repeats the total.
    if not (found["closes"] or any(row["team"] for row in found["chargeback"])):
        found["chargeback"] = []
    [found["build"]] = rows("from dim_build")
    found["alerts"] = current_alerts(connection) if period.tells_of_today else []
    found["unchecked"] = unchecked(connection) if period.tells_of_today else None
    found["names"] = dict(
        connection.execute("select vendor, vendor_name from dim_vendor").fetchall()
    )
    found["spenders"] = {
        title: rows(TOP_SPENDERS, table=table, name=name, vendor=vendor)
        for title, (table, name, vendor) in SPENDERS.items()
        if not (table == "team" and found["chargeback"])
    }
    if [row["name"] for row in found["spenders"].get("Teams", [])] == ["No team"]:
        del found["spenders"]["Teams"]
    return found
