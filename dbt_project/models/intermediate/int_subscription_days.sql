-- One row a subscription and day, to the end of this month. Periods run from the subscription's
-- first day, and the days of a whole period add up to its fee exactly.

with subscriptions as (
    select
        *,
        fee * if(fee_type = 'per_seat', seats, 1) as period_fee,
        if(period = 'yearly', 12, 1) as months,
        least(last_day, last_day({{ today() }})) as final_day
    from {{ source('inputs', 'subscriptions') }}
),

numbered as (
    select
        *,
        unnest(generate_series(0, datediff('month', first_day, final_day) // months)) as n
    from subscriptions
),

periods as (
    select
        *,
        (first_day + to_months(n * months))::date as period_start,
        (first_day + to_months((n + 1) * months))::date - period_start as period_days
    from numbered
),

days as (
    select
        *,
        unnest(generate_series(1, least(period_days, final_day - period_start + 1))) as day_number
    from periods
)

select
    period_start + day_number::integer - 1 as usage_date,
    vendor,
    account,
    product,
    fee_type,
    seats,
    currency,
    period_start,
    day_number,
    {{ share('period_fee', 'day_number', 'period_days') }} as fee
from days
