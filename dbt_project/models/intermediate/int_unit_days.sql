-- The days on which cost can be set against volume, or against users: both are complete. End users
-- are counted for a billing period as a whole, so it needs all its days, and goes by its first.

{{ config(materialized='table') }}

with complete as (
    select * exclude (state) from {{ ref('fct_coverage') }}
    where state = 'complete'
),

cost_days as (
    select * from complete
    where subject = 'cost'
)

select
    complete.*,
    date_trunc('month', coalesce(periods.period_start, complete.usage_date))::date as month_start,
    coalesce(periods.period_end - periods.period_start + 1, day(last_day(complete.usage_date)))
    = count(*) over whole_period as is_complete
from complete
semi join cost_days using (usage_date, vendor, account)
left join {{ ref('fct_active_users') }} as periods
    on
        complete.subject = 'users'
        and periods.period_type = 'billing_period'
        and complete.vendor = periods.vendor
        and complete.account = periods.account
        and complete.usage_date between periods.period_start and periods.period_end
where complete.subject != 'cost'
window
    whole_period as (
        partition by
            complete.vendor, complete.account, complete.subject,
            coalesce(periods.period_start, date_trunc('month', complete.usage_date))
    )
qualify
    periods.period_start is null
    or count(*) over whole_period
    > least(periods.period_end, {{ today() }} - 1) - periods.period_start
