-- Spend and forecast by month and scope, with how far they are known. A scope has a row in a month
-- with cost or a budget, and in the month after one with cost if any of that month is known.

{{ config(materialized='table') }}

with amounts as (
    select
        date_trunc('month', usage_date)::date as month_start,
        vendor,
        team,
        spend,
        has_unpriced_use
    from {{ ref('int_daily_cost') }}
    union all by name
    select
        date_trunc('month', usage_date)::date as month_start,
        vendor,
        team,
        spend as to_come,
        spend is null as has_unknown_to_come
    from {{ ref('fct_forecast') }}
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
        sum(spend) as spend,
        sum(to_come) as to_come,
        bool_or(has_unpriced_use) as has_unpriced_use,
        bool_or(has_unknown_to_come) as has_unknown_to_come
    from amounts
    group by grouping sets ((month_start), (month_start, vendor), (month_start, team))
),

entries as (
    select * from scoped
    union all by name
    select
        month_start,
        scope,
        vendor,
        team
    from {{ ref('int_budgets') }}
    union all by name
    select
        (month_start + interval 1 month)::date as month_start,
        scope,
        vendor,
        team,
        true as only_follows
    from scoped
    where spend != 0 and month_start < date_trunc('month', {{ today() }})
),

months as (
    select
        month_start,
        scope,
        vendor,
        team,
        sum(spend) as known_spend,
        sum(to_come) as to_come,
        bool_or(has_unpriced_use) is true as has_unpriced_use,
        bool_or(has_unknown_to_come) is true as has_unknown_to_come,
        count(only_follows) = count(*) as only_follows
    from entries
    group by all
)

select
    months.month_start,
    months.scope,
    months.vendor,
    months.team,
    months.has_unpriced_use,
    coverage.is_complete is true as is_complete,
    months.month_start = date_trunc('month', {{ today() }}) as is_current,
    -- No cost is 0 only where something is known.
    (coverage.is_known_in_part or months.month_start > {{ today() }})
    and not months.has_unpriced_use as is_zero_known,
    {{ exact('coalesce(months.known_spend, if(is_zero_known, 0, null))') }} as spend,
    {{ exact('if(is_current, coalesce(spend + months.to_come, spend, months.to_come), null)') }}
        as forecast,
    if(
        is_current,
        coverage.is_known_so_far is true
        and not (months.has_unpriced_use or months.has_unknown_to_come),
        null
    ) as is_forecast_complete
from months
left join {{ ref('int_month_coverage') }} as coverage
    on
        months.month_start = coverage.month_start
        and months.vendor is not distinct from coverage.vendor
where coverage.is_known_in_part or not months.only_follows
