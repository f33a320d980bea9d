-- What Twilio costs: each day's totalprice. Categories nest, so the ones that are named here must
-- not contain each other. What they leave of the total has no product.

with products as (
    select * from (
        values
        ('calls', 'voice', 'usage'),
        ('sms', 'sms', 'usage'),
        ('mms', 'mms', 'usage'),
        ('lookups', 'lookups', 'usage'),
        ('recordings', 'recordings', 'usage'),
        ('transcriptions', 'transcriptions', 'usage'),
        ('phonenumbers', 'phone_number', 'subscription'),
        ('shortcodes', 'short_code', 'subscription')
    ) as t (category, product, charge_category)
),

usage as (
    select *  -- noqa: RF02
    from {{ ref('stg_twilio__usage') }}
    left join products using (category)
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
        'usage' as charge_category,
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
    product,
    charge_category,
    currency,
    price as cost,
    price as metered_value
from charges
