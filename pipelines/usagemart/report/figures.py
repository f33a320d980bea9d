"""The queries behind the page. They select and rank; every figure is a model's."""

from typing import Any

from duckdb import DuckDBPyConnection as Connection

from usagemart.report.alerts import current_alerts
from usagemart.report.published import has_table, records

TOP = 6
THIS_MONTH = "(select date_trunc('month', built_at)::date from dim_build)"
TODAY = "(select built_at::date from dim_build)"

QUERIES = {
    "months": f"""
        from rpt_monthly_spend
        where scope != 'team'
            and month_start between {THIS_MONTH} - interval 5 month and {THIS_MONTH}
        order by month_start
    """,
    "budgets": f"""
        from rpt_budgets
        where month_start = {THIS_MONTH}
        order by list_position(['overall', 'vendor', 'team'], scope), budget desc
    """,
    "days": f"""
        select usage_date, vendor, sum(reporting_cost) as spend
        from fct_cost
        where usage_date > {TODAY} - 90 and reporting_cost is not null
        group by all
        order by all
    """,
    "volumes": f"""
        select
            vendor, metric,
            sum(quantity) filter (usage_date >= {THIS_MONTH}) as this_month,
            sum(quantity) filter (usage_date < {THIS_MONTH}) as last_month
        from fct_volume
        where usage_date >= {THIS_MONTH} - interval 1 month
            and not regexp_matches(metric, '^(agent_(full_)?accept|inline_|autocomplete_)')
        group by all
        order by all
    """,
    "whole_volumes": f"""
        select
            vendor,
            count_if(usage_date < {THIS_MONTH}) = accounts * day({THIS_MONTH} - 1) as last_month,
            count_if(usage_date >= {THIS_MONTH}) = accounts * (day({TODAY}) - 1) as this_month
        from fct_coverage
        join (select vendor, count(*) as accounts from dim_account group by all) using (vendor)
        where subject = 'volume' and state = 'complete'
            and usage_date >= {THIS_MONTH} - interval 1 month
        group by vendor, accounts
    """,
    "staff": f"""
        from fct_active_users
        where period_type = 'week' and is_complete and period_start > {TODAY} - 26 * 7
        order by vendor, account, period_start
    """,
    "active": """
        from fct_active_users
        where period_type in ('month', 'billing_period')
        qualify period_start = max(period_start) over (partition by vendor, account)
        order by population desc, vendor, account
    """,
    "plans": "from fct_plan_usage where is_latest order by vendor, account, used_percent desc",
    "credit": "from rpt_credit_runway order by days_left, vendor, account",
    "accounts": "from dim_account order by vendor, account",
}
# The first release's project has no fct_coverage, and tells only each account's span of days.
FIRST_MONTHS = f"""
    select
        *,
        month_start = {THIS_MONTH} and not has_unpriced_use and not exists (
            from dim_account as accounts
            where is_configured and accounts.vendor = coalesce(months.vendor, accounts.vendor)
                and (data_from <= {THIS_MONTH} and data_through >= {TODAY}) is not true
        ) as is_forecast_complete
    from rpt_monthly_spend as months
"""
FIRST_QUERIES = {
    "months": f"with rpt_monthly_spend as ({FIRST_MONTHS}) {QUERIES['months']}",
    "budgets": f"""
        with rpt_budgets as (
            select *, spend as spent, reporting_currency as currency
            from ({FIRST_MONTHS})
            where budget is not null
        )
        {QUERIES["budgets"]}
    """,
    "whole_volumes": f"""
        select
            vendor,
            count_if(data_from <= {THIS_MONTH} - interval 1 month and data_through >= {THIS_MONTH})
                = count(*) as last_month,
            count_if(data_from <= {THIS_MONTH} and data_through >= {TODAY}) = count(*) as this_month
        from dim_account
        group by all
    """,
}
SPENDERS = {
    "Teams": ("team", "coalesce(team, 'No team')", "null"),
    "People": ("user", "user_email", "null"),
    "Agents": ("agent", "coalesce(agent_name, agent_id)", "vendor"),
    "Models": ("model", "model", "vendor"),
}


def figures(connection: Connection) -> dict[str, Any]:
    is_first = not has_table(connection, "rpt_monthly_spend", "is_forecast_complete")
    queries = QUERIES | FIRST_QUERIES if is_first else QUERIES
    found: dict[str, Any] = {name: records(connection, sql) for name, sql in queries.items()}
    [found["build"]] = records(connection, "from dim_build")
    found["alerts"] = current_alerts(connection)
    found["names"] = dict(
        connection.execute("select vendor, vendor_name from dim_vendor").fetchall()
    )
    found["spenders"] = {
        title: records(
            connection,
            f"""
            select {name} as name, {vendor} as vendor, sum(spend) as spend
            from rpt_spend_by_{table}
            where month_start = {THIS_MONTH} and name is not null
            group by all
            having sum(spend) > 0
            order by spend desc, name
            limit {TOP}
            """,
        )
        for title, (table, name, vendor) in SPENDERS.items()
    }
    return found
