with amounts as (
    select
        month_start,
        vendor,
        team,
        spend,
        has_unpriced_use
    from {{ ref('int_monthly_cost') }}
    union all by name
    select
        date_trunc('month', {{ today() }})::date as month_start,
        vendor,
        team,
        spend as to_come
    from {{ ref('int_forecast') }}
),

scoped as (
    select
        month_start,
        case
            when grouping(vendor) = 0 then 'vendor'
            when grouping(team) = 0 then 'team'
            else 'overall'
        end as scope,
        vendor,
        team,
        -- A month in which nothing has a price has an unknown spend.
        coalesce(sum(spend), if(bool_or(has_unpriced_use), null, 0)) as spend,
        sum(to_come) as to_come,
        bool_or(has_unpriced_use) as has_unpriced_use
    from amounts
    group by grouping sets ((month_start), (month_start, vendor), (month_start, team))
),

budgets as (
    select
        budgets.month_start,
        case
            when budgets.vendor is not null then 'vendor'
            when budgets.team is not null then 'team'
            else 'overall'
        end as scope,
        budgets.vendor,
        budgets.team,
        0 as spend,
        {{ exact('budgets.amount * rates.fx_rate') }} as budget
    from {{ source('inputs', 'budgets') }} as budgets
    asof left join {{ ref('int_exchange_rates') }} as rates
        on budgets.currency = rates.currency and budgets.month_start >= rates.rate_date
),

combined as (
    select
        *,
        true as has_cost
    from scoped
    union all by name
    select * from budgets
),

months as (
    select
        month_start,
        scope,
        vendor,
        team,
        {{ exact('first(spend order by has_cost nulls last)') }} as spend,
        coalesce(max(to_come), 0) as to_come,
        max(budget) as budget,
        coalesce(bool_or(has_unpriced_use), false) as has_unpriced_use
    from combined
    group by all
),

-- A month that some account's data covers only in part is no fair base for a change.
judged as (
    select
        months.*,
        last_day(months.month_start) < {{ today() }} and not exists (
            select 1
            from {{ ref('dim_account') }} as accounts
            where
                accounts.is_configured
                and accounts.vendor = coalesce(months.vendor, accounts.vendor)
                and not coalesce(
                    months.month_start >= accounts.data_from
                    and last_day(months.month_start) < accounts.data_through,
                    false
                )
        ) as is_complete
    from months
),

compared as (
    select
        *,
        any_value(spend) over month_before as previous_spend,
        if(is_complete and any_value(is_complete) over month_before, spend - previous_spend, null)
            as change,
        if(month_start = date_trunc('month', {{ today() }}), spend + to_come, null) as forecast
    from judged
    window month_before as (
        partition by scope, vendor, team order by month_start
        range between interval 1 month preceding and interval 1 day preceding
    )
)

select
    compared.month_start,
    compared.scope,
    compared.vendor,
    compared.team,
    build.reporting_currency,
    compared.spend,
    compared.previous_spend,
    {{ exact('compared.change') }} as change,
    {{ divide('100 * compared.change', 'abs(compared.previous_spend)') }} as change_percent,
    {{ exact('compared.forecast') }} as forecast,
    compared.budget,
    {{ divide('100 * compared.spend', 'compared.budget') }} as budget_used_percent,
    compared.is_complete,
    compared.has_unpriced_use
from compared
cross join {{ ref('dim_build') }} as build
