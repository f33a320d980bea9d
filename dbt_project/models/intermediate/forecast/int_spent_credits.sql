-- A credit that came day by day has run out once use has gone on without it for longer than the
-- longest step between two of its days, this month or the month before.

with days as (
    select distinct
        vendor,
        account,
        credits.currency,
        (
            credits.project, credits.product, credits.charge_category, credits.user_email,
            credits.tagged_team
        ) as line,
        credits.usage_date,
        accounts.last_use_date
    from {{ ref('stg_bills__other_charges') }} as credits
    inner join {{ ref('int_forecast_bills') }} as accounts using (vendor, account)
    where
        credits.charge_category = 'credit'
        and credits.usage_date >= coalesce(accounts.like_month, accounts.this_month)
),

steps as (
    select
        *,
        usage_date - lag(usage_date) over (
            partition by vendor, account, currency, line order by usage_date
        ) as step
    from days
)

select
    vendor,
    account,
    currency,
    line
from steps
group by all
having count(*) >= 4 and max(last_use_date) - max(usage_date) > max(step)
