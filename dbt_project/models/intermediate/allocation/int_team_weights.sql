-- How each method weighs the teams in a month, for one vendor and, with a NULL vendor, for all.
-- Seats go by one account's people, those with no team too. Someone who changed team is shared by
-- their active days.

{{ config(materialized='table') }}

with people as (
    select * from {{ ref('int_monthly_people') }}
),

days as (
    select
        month_start,
        vendor,
        account,
        user_email,
        team,
        if(grouping(account) = 0, 'seats', 'by_users') as method,
        sum(active_days) as active_days
    from people
    group by grouping sets (
        (month_start, user_email, team),
        (month_start, user_email, team, vendor),
        (month_start, user_email, team, vendor, account)
    )
),

shares as (
    select
        *,
        sum(active_days) over (partition by month_start, vendor, account, user_email) as all_days
    from days
)

select
    month_start,
    method,
    vendor,
    account,
    team,
    sum({{ divide('active_days', 'all_days') }}) as weight
from shares
where method = 'seats' or team is not null
group by all
union all by name
select
    month_start,
    'by_cost' as method,
    vendor,
    team,
    sum(spend) as weight
from {{ ref('int_monthly_cost') }}
where team is not null
group by grouping sets ((month_start, team), (month_start, team, vendor))
having weight >= 0.000001
