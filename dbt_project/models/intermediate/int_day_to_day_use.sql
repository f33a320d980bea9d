-- The use that shows what a day is like. A row for a month does not, nor a list of invoices.

with listed_days as (
    select days.*
    from {{ ref('stg_bills__charged_days') }} as days
    inner join {{ ref('int_bill_rhythms') }} as rhythms using (vendor, account)
    where rhythms.rhythm != 'daily'
)

select used.* exclude (is_for_one_day)  -- noqa: RF02
from {{ ref('int_daily_use') }} as used
anti join listed_days
    on
        used.usage_date = listed_days.usage_date
        and used.vendor = listed_days.vendor
        and used.account = listed_days.account
        and used.subject = 'cost'
where used.charge_category = 'usage' and used.is_for_one_day
