-- One row a subscription and day. The days of a whole period add up to its fee exactly.

{{ config(materialized='table') }}

with days as (
    select
        *,
        period_end - period_start + 1 as period_days,
        unnest(generate_series(first_day - period_start + 1, last_day - period_start + 1))
            as day_number
    from {{ ref('int_subscription_periods') }}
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
    {{ share('period_fee', 'day_number', 'period_days') }} as fee
from days
