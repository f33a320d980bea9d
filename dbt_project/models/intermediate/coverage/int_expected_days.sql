-- The days whose cost a total needs, each with its state in fct_coverage, or NULL for unknown.
-- An account whose key was removed is needed to the end of its last month, and while it has a fee.
-- One that only bills tell of is needed from the month of its first.

with coverage as (
    select * from {{ ref('fct_coverage') }}
    where subject = 'cost'
),

accounts as (
    select
        vendor,
        account,
        bool_or(coalesce(accounts.is_configured, false)) as is_configured,
        min(date_trunc('month', coverage.usage_date)) filter (where accounts.is_from_bills)
            as first_day,
        last_day(max(coverage.usage_date)) as final_day
    from {{ ref('dim_account') }} as accounts
    full join coverage using (vendor, account)
    group by all
),

expected as (
    select
        dates.date_day as usage_date,
        accounts.vendor,
        accounts.account
    from accounts
    inner join {{ ref('dim_date') }} as dates
        on accounts.is_configured or accounts.final_day >= dates.date_day
    where dates.date_day >= coalesce(accounts.first_day, dates.date_day)
    union distinct
    select
        usage_date,
        vendor,
        account
    from {{ ref('int_subscription_days') }}
    where usage_date <= last_day({{ today() }})
)

select
    expected.*,
    coverage.state
from expected
left join coverage using (usage_date, vendor, account)
