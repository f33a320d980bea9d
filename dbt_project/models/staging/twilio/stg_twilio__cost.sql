-- What Twilio costs: each day's totalprice. What the products leave of it has no product.

{{ config(materialized='table') }}

with usage as (
    select * from {{ ref('stg_twilio__products') }}
),

parts as (
    select * from usage
    where product is not null and price is not null
),

-- On a day with use but no total, the rest is unknown.
remainders as (
    select
        usage_date,
        vendor,
        account,
        max(currency) as currency,
        sum(price) filter (where category = 'totalprice')
        - coalesce(sum(price) filter (where product is not null), 0) as price
    from usage
    group by all
    having bool_or(price != 0 or units != 0 or events != 0)
),

charges as (
    select * from parts
    union all by name
    select * from remainders
)

select
    usage_date,
    vendor,
    account,
    case product when 'voice' then 'Minutes' when 'sms' then 'Segments' end as pricing_unit,
    if(pricing_unit is null, null, units) as pricing_quantity,
    product,
    if(product in ('phone_number', 'short_code'), 'subscription', 'usage') as charge_category,
    currency,
    price as cost,
    price as metered_value
from charges
