with months as (
    select * from {{ ref('int_monthly_spend') }}
),

-- A scope with no row in a month had no cost in it.
compared as (
    select
        months.*,
        if(
            coverage.is_complete and earlier.has_unpriced_use is not true,
            coalesce(earlier.spend, 0), null
        ) as previous_spend,
        if(months.is_complete and not months.has_unpriced_use, months.spend - previous_spend, null)
            as change
    from months
    left join months as earlier
        on
            months.month_start = earlier.month_start + interval 1 month
            and months.scope = earlier.scope
            and months.vendor is not distinct from earlier.vendor
            and months.team is not distinct from earlier.team
    left join {{ ref('int_month_coverage') }} as coverage
        on
            months.month_start = coverage.month_start + interval 1 month
            and months.vendor is not distinct from coverage.vendor
)

select
    compared.month_start,
    compared.scope,
    compared.vendor,
    compared.team,
    build.reporting_currency,
    compared.spend,
    {{ exact('compared.previous_spend') }} as previous_spend,
    {{ exact('compared.change') }} as change,
    {{ divide('100 * compared.change', 'abs(compared.previous_spend)') }} as change_percent,
    compared.forecast,
    budgets.reporting_amount as budget,
    held.used_percent as budget_used_percent,
    compared.is_complete,
    compared.has_unpriced_use,
    compared.is_forecast_complete
from compared
cross join {{ ref('dim_build') }} as build
left join {{ ref('int_budgets') }} as budgets
    on {{ same_scope('compared', 'budgets') }} and budgets.against = 'direct'
left join {{ ref('rpt_budgets') }} as held
    on {{ same_scope('compared', 'held') }} and held.against = 'direct'
