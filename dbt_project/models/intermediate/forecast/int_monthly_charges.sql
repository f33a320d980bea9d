-- What credits and tax are a share of: a month's use, and its fees and purchases as they are
-- billed.

with charges as (
    select
        used.usage_date,
        used.vendor,
        used.account,
        used.unit as currency,
        used.amount as cost
    from {{ ref('int_daily_use') }} as used
    semi join {{ ref('stg_bills__charged_days') }} using (usage_date, vendor, account)
    where used.subject = 'cost' and used.charge_category = 'usage' and used.is_for_one_day
    union all
    select
        coalesce(first_day, usage_date) as usage_date,
        vendor,
        account,
        currency,
        billed_cost as cost
    from {{ ref('stg_bills__other_charges') }}
    where charge_category in ('usage', 'subscription', 'purchase')
)

select
    date_trunc('month', usage_date)::date as month_start,
    vendor,
    account,
    currency,
    sum(cost) as cost
from charges
group by all
