-- The days whose cost a total needs, each with its state in fct_coverage, or NULL for unknown.
-- An account whose key was removed is needed to the end of its last month, and while it has a fee.
-- One that only bills tell of is needed for as long as its bills are expected.

with coverage as (
    select * from {{ ref('fct_coverage') }}
    where subject = 'cost'
),

accounts as (
    select
        vendor,
        account,
        bool_or(coalesce(accounts.is_configured, false)) as is_configured,
        last_day(max(coverage.usage_date)) as final_day
    from {{ ref('dim_account') }} as accounts
    full join coverage using (vendor, account)
    where accounts.is_from_bills is not true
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
    union distinct
    select
        dates.date_day as usage_date,
        bills.vendor,
        bills.account
    from {{ ref('int_expected_bills') }} as bills
    inner join {{ ref('dim_date') }} as dates
        on dates.date_day between bills.first_day and coalesce(bills.final_day, dates.date_day)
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
