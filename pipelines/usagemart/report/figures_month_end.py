"""The page's queries of the month's end, each with the table that an older project may lack."""

QUERIES = {
    "invoices": (
        "rpt_invoices",
        """
        from rpt_invoices
        where period_start <= last_day({reviewed}) and period_end >= {reviewed}
        order by
            list_position(['differs', 'no_invoice', 'incomplete', 'matches'], status),
            vendor, account, period_start
        """,
    ),
    "coding_tools": (
        "rpt_seat_holders",
        """
        select
            vendor, account, units, unit_cost, costs.is_complete, seats, idle_seats, idle_holders
        from (from rpt_unit_costs where unit = 'active_user' and month_start = {month}) as costs
        full join (from rpt_seats where month_start = {month}) using (vendor, account)
        semi join (from dim_vendor where reports_seat_use) using (vendor)
        order by unit_cost desc, vendor, account
        """,
    ),
    "several_seats": (
        "rpt_seat_holders",
        """
        select user_email, list(distinct vendor order by vendor) as vendors
        from rpt_seat_holders
        where month_start = {month} and vendors_held > 1
        group by all
        order by all
        """,
    ),
    "closes": ("dim_close", "from dim_close"),
    "chargeback": (
        "rpt_chargeback",
        """
        select
            month_start, team, grouping(team) = 1 as is_total, sum(amount) as amount,
            sum(amount) filter (restates_month is not null) as restated,
            bool_and(is_complete) as is_complete
        from rpt_chargeback
        where month_start in ({reviewed}, {month})
        group by grouping sets ((month_start, team), (month_start))
        order by is_total, team is null, month_start, amount desc, team
        """,
    ),
    "restatements": (
        "rpt_restatements",
        """
        from rpt_restatements
        where month_start = {reviewed} or month_start in (
            select restates_month from rpt_chargeback where month_start in ({reviewed}, {month})
        )
        order by abs(difference) desc, month_start, team, vendor
        """,
    ),
    "causes": (
        "rpt_spend_changes",
        """
        select vendor, cause, sum(amount) as amount
        from rpt_spend_changes
        where month_start = {reviewed}
        group by all
        having abs(sum(amount)) >= 0.005
        order by abs(sum(amount)) desc, cause
        """,
    ),
    # For each vendor, the product, model, agent and person that moved most.
    "drivers": (
        "rpt_spend_changes",
        """
        with agents as (
            select vendor, agent_id, arg_max(agent_name, month_start) as agent_name
            from rpt_spend_by_agent
            group by all
        ),
        changes as (
            select
                vendor, amount, product, model, coalesce(agent_name, agent_id) as agent,
                user_email as person
            from rpt_spend_changes
            left join agents using (vendor, agent_id)
            where month_start = {reviewed}
        )
        select vendor, kind, name, sum(amount) as moved
        from changes unpivot (name for kind in (product, model, agent, person))
        group by vendor, kind, name
        having abs(moved) >= 0.005
        qualify row_number() over (partition by vendor, kind order by abs(moved) desc, name) = 1
        order by list_position(['product', 'model', 'agent', 'person'], kind)
        """,
    ),
    "to_date": (
        "rpt_budgets_to_date",
        """
        select quarter.scope, quarter.vendor, quarter.team, quarter.currency, quarter, year
        from rpt_budgets_to_date as quarter
        join rpt_budgets_to_date as year
            on (quarter.month_start, quarter.scope, quarter.currency)
                = (year.month_start, year.scope, year.currency)
            and quarter.vendor is not distinct from year.vendor
            and quarter.team is not distinct from year.team
        where quarter.month_start = {month} and quarter.span = 'quarter' and year.span = 'year'
        order by
            list_position(['overall', 'vendor', 'team'], quarter.scope), quarter.budget desc,
            quarter.vendor, quarter.team
        """,
    ),
    # They are as of today, which suits the running month and the one that is being closed.
    "renewals": (
        "rpt_renewals",
        """
        from rpt_renewals
        where renews_on <= {today} + 90 and (period != 'monthly' or not is_renewing)
            and {month} + interval 2 month > {today}
        order by renews_on, vendor, account, product
        """,
    ),
    "people": ("rpt_people", "from rpt_people where month_start = {month}"),
}
