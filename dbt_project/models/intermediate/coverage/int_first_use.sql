-- The first day on which a vendor shows any use of an account: cost, volume, an active person or a
-- top-up. Zeros show nothing, since a forgotten day may be answered with them. Nor does a bill,
-- which the user kept and not the vendor. It reads only tables that are summed by day.

with cost as (
    select used.*
    from {{ ref('int_daily_use') }} as used
    anti join {{ ref('stg_bills__charged_days') }} using (usage_date, vendor, account)
    where
        used.subject = 'cost'
        and used.is_for_one_day
        and (used.amount != 0 or used.metered_value != 0 or used.has_unpriced_use)
),

used_days as (
    select * from cost
    union all by name
    select * from {{ ref('int_daily_volume') }}
    union all by name
    select * from {{ ref('int_daily_staff') }}
    where active_users > 0
    union all by name
    select * rename (purchase_date as usage_date) from {{ ref('fct_credit_purchases') }}
    where amount != 0 or refunded_amount != 0
)

select
    vendor,
    account,
    min(usage_date) as first_use_date
from used_days
group by all
