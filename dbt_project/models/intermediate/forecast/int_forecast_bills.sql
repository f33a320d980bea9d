-- The accounts whose bills are forecast, each with the month that this one is expected to be like:
-- the latest before it that has charges.

select
    vendor,
    account,
    rhythms.rhythm,
    date_trunc('month', {{ today() }})::date as this_month,
    max(days.usage_date) filter (where days.has_days_use) as last_use_date,
    max(date_trunc('month', days.usage_date)::date) filter (
        where days.has_short_charges and days.usage_date < date_trunc('month', {{ today() }})
    ) as like_month
from {{ ref('int_bill_rhythms') }} as rhythms
inner join {{ ref('dim_account') }} as accounts using (vendor, account)
inner join {{ ref('stg_bills__charged_days') }} as days using (vendor, account)
where accounts.is_configured and accounts.is_from_bills
group by all
