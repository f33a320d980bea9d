-- What Staffify costs: `total_cost` for voice, plus `sms_cost`. The components of `total_cost`
-- do not add up to it in Staffify's own samples, so they are in fct_call_cost_components.

{{ config(materialized='table', meta={'rebuild_by': 'usage_date'}) }}

with usage as (
    select * from {{ ref('stg_staffify__usage') }}
),

by_product as (
    unpivot usage on voice_cost as voice, sms_cost as sms into name product value amount
)

select
    usage_date,
    vendor,
    account,
    project,
    agent_id,
    product,
    if(product = 'voice', call_minutes, sms::bigint) as pricing_quantity,
    if(product = 'voice', 'Minutes', 'Messages') as pricing_unit,
    'usage' as charge_category,
    'EUR' as currency,
    amount as cost,
    amount as metered_value
from by_product
