-- How an account's bills report use. A date alone does not show that a row is one day's use: a list
-- of invoices has dates too. It takes use on four days within two weeks, or an unbroken run of days
-- whose rows say that they end within the day.

{{ config(materialized='table') }}

with days as (
    select
        *,
        count_if(has_days_use) over (
            partition by vendor, account order by usage_date
            range between interval 13 day preceding and current row
        ) as days_in_two_weeks
    from {{ ref('stg_bills__charged_days') }}
),

whole_months as (
    select
        counted.vendor,
        counted.account,
        bool_and(files.has_whole_months) as has_whole_months
    from {{ source('bills', 'counted') }} as counted
    inner join {{ source('bills', 'files') }} as files using (path)
    group by all
),

accounts as (
    select
        vendor,
        account,
        max(days_in_two_weeks) as most_days,
        count_if(has_stated_days_use) as stated_days,
        max(usage_date) filter (where has_days_use)
        - min(usage_date) filter (where has_days_use) + 1 as days_spanned
    from days
    group by all
)

select
    vendor,
    account,
    case
        when accounts.most_days >= 4 or accounts.stated_days = accounts.days_spanned then 'daily'
        when accounts.most_days = 0 or whole_months.has_whole_months then 'monthly'
        else 'irregular'
    end as rhythm
from accounts
left join whole_months using (vendor, account)
