-- What Yappr costs. A product that is not named here is usage under its own name.

{{ config(materialized='table') }}

with charges as (
    select * from {{ ref('stg_yappr__charges') }}
),

in_dollars as (
    select
        *,
        if(product = 'refund', -abs(cents), cents) * 0.01 as dollars
    from charges
)

select
    usage_date,
    vendor,
    account,
    agent_id,
    case product when 'voice_call' then 'Calls' when 'eval_run' then 'Runs' end as pricing_unit,
    if(pricing_unit is null, null, charges::bigint) as pricing_quantity,
    if(product = 'voice_call', 'voice', product) as product,
    case product
        when 'phone_number' then 'subscription'
        when 'refund' then 'refund'
        when 'adjustment' then 'adjustment'
        else 'usage'
    end as charge_category,
    'USD' as currency,
    dollars as cost,
    dollars as metered_value
from in_dollars
