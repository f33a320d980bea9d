-- How far the bills cover each day up to today.

{{ config(materialized='table') }}

with covered as (
    select * rename (day as usage_date) from {{ source('bills', 'coverage') }}
),

-- An account that is billed nothing else while a long row runs costs that row, as with a fee.
paid_ahead as (
    select distinct
        longer.vendor,
        longer.account,
        'cost' as subject,
        date_trunc('month', longer.first_day)::date as first_day,
        longer.last_day
    from {{ ref('stg_bills__other_charges') }} as longer
    anti join {{ ref('stg_bills__charged_days') }} as days
        on
            longer.vendor = days.vendor
            and longer.account = days.account
            and days.usage_date between date_trunc('month', longer.first_day) and longer.last_day
            and days.has_short_charges
    where longer.lasts_up_to = 'longer'
),

-- Nothing more comes for an account's last day, or for the rest of that month.
ended as (
    select
        vendor,
        account,
        covered.subject,
        endings.ended_on + if(bool_or(covered.usage_date = endings.ended_on), 0, 1) as first_day,
        last_day(endings.ended_on) as last_day
    from {{ ref('int_bill_endings') }} as endings
    inner join covered using (vendor, account)
    group by vendor, account, covered.subject, endings.ended_on
    having max(covered.usage_date) <= last_day(endings.ended_on)
),

-- Nor does it for a day that lacks only the exports of projects that have ended.
no_longer_awaited as (
    select covered.* replace ('complete' as state)
    from covered
    anti join {{ ref('int_awaited_projects') }} using (usage_date, vendor, account)
    where covered.awaited_projects is not null
),

spans as (
    select * from paid_ahead
    union all by name
    select * from ended
),

days as (
    select * from covered
    union all by name
    select * from no_longer_awaited
    union all by name
    select
        * exclude (first_day, last_day),
        unnest(generate_series(first_day, least(last_day, {{ today() }}), interval 1 day))::date
            as usage_date,
        'complete' as state
    from spans
)

select
    usage_date,
    vendor,
    account,
    subject,
    if(
        usage_date < {{ today() }}
        and bool_or(state = 'complete')
        and bool_or(has_problem) is not true,
        'complete', 'partial'
    ) as state
from days
where usage_date <= {{ today() }}
group by usage_date, vendor, account, subject
