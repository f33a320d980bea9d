-- The months in which it is known, at least in part, who used an account.

{{ config(materialized='table') }}

with coverage as (
    select * from {{ ref('fct_coverage') }}
    where subject = 'users'
),

accounts as (
    select distinct
        vendor,
        account
    from coverage
)

select
    dates.month_start,
    accounts.vendor,
    accounts.account,
    {{ is_known_so_far('dates.date_day', 'coverage.state') }} as is_known_so_far
from accounts
cross join {{ ref('dim_date') }} as dates
left join coverage
    on
        accounts.vendor = coverage.vendor
        and accounts.account = coverage.account
        and dates.date_day = coverage.usage_date
group by all
having count(coverage.state) > 0
