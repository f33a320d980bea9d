-- A bill's row that lasts longer than a month, spread over its days as a fee is, up to this month's
-- end. The days of the whole row add up to it exactly.

{{ config(materialized='table') }}

with days as (
    select
        *,
        last_day - first_day + 1 as period_days,
        unnest(generate_series(1, least(last_day, last_day({{ today() }})) - first_day + 1))
            as day_number
    from {{ ref('stg_bills__other_charges') }}
    where lasts_up_to = 'longer'
)

select
    first_day + day_number::integer - 1 as usage_date,
    vendor,
    account,
    project,
    product,
    charge_category,
    agent_id,
    model,
    user_email,
    tagged_team,
    'reported' as basis,
    pricing_unit,
    currency,
    {{ large_share('pricing_quantity', 'day_number', 'period_days') }} as pricing_quantity,
    {{ large_share('cost', 'day_number', 'period_days') }} as cost,
    {{ large_share('metered_value', 'day_number', 'period_days') }} as metered_value,
    first_day + day_number::integer - 1 > {{ today() }} as is_to_come
from days
