-- The days on which use is projected: from an account's first loaded day on, each that is not
-- complete. They reach past this month as far as the runway and running minimums need.

with coverage as (
    select * from {{ ref('fct_coverage') }}
),

horizon as (
    select greatest(last_day({{ today() }}), {{ today() }} + 7, max(usage_date)) as final_day
    from {{ ref('int_subscription_days') }}
    where fee_type = 'minimum'
),

-- It takes a key, and one whole day to go by.
accounts as (
    select
        coverage.vendor,
        coverage.account,
        coverage.subject,
        min(coverage.usage_date) as first_day
    from coverage
    inner join {{ ref('dim_account') }} as accounts using (vendor, account)
    where accounts.is_configured
    group by all
    having bool_or(coverage.state = 'complete')
),

days as (
    select
        unnest(generate_series(accounts.first_day, horizon.final_day, interval 1 day))::date
            as usage_date,
        accounts.* exclude (first_day)  -- noqa: RF02
    from accounts
    cross join horizon
)

select days.*
from days
left join coverage using (usage_date, vendor, account, subject)
where coverage.state is distinct from 'complete'
