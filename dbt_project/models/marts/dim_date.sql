with known_days as (
    select day from {{ source('usagemart', 'loaded_days') }}
    union all
    select usage_date as day from {{ ref('int_daily_use') }}
    union all
    select usage_date as day from {{ ref('int_billed_days') }}
    union all
    select unnest([day, billing_period]) as day from {{ source('bills', 'counted') }}
    union all
    select least(first_day, {{ today() }}) as day from {{ source('inputs', 'subscriptions') }}
    union all
    select {{ today() }} as day
),

span as (
    select
        date_trunc('month', min(day)) as first_day,
        last_day(max(day)) as final_day
    from known_days
),

days as (
    select unnest(generate_series(first_day, final_day, interval 1 day))::date as date_day
    from span
)

select
    date_day,
    date_trunc('week', date_day)::date as week_start,
    date_trunc('month', date_day)::date as month_start,
    date_trunc('quarter', date_day)::date as quarter_start,
    year(date_day) as year,
    isodow(date_day) as day_of_week,
    dayname(date_day) as day_name,
    isodow(date_day) > 5 as is_weekend
from days
