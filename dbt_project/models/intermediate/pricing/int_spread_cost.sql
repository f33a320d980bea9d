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
    {%- for amount in ['pricing_quantity', 'cost', 'metered_value'] %}
    {{ portion(amount, 'day_number', 'period_days') }}
    - {{ portion(amount, 'day_number - 1', 'period_days') }} as {{ amount }},
    {%- endfor %}
    first_day + day_number::integer - 1 > {{ today() }} as is_to_come
from days
