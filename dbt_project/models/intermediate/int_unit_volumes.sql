-- Each month's volumes and active users, on the days whose cost is known too.

{{ config(materialized='table', meta={'rebuild_by': 'month_start'}) }}

with days as (
    select * from {{ ref('int_unit_days') }}
)

select
    date_trunc('month', volumes.usage_date)::date as month_start,
    days.vendor,
    days.account,
    volumes.metric,
    sum(volumes.quantity) as quantity
from {{ ref('int_daily_volume') }} as volumes
inner join days using (usage_date, vendor, account)
where days.subject = 'volume'
group by all
union all
select
    date_trunc('month', activity.usage_date)::date as month_start,
    days.vendor,
    days.account,
    'active_users' as metric,
    count(distinct activity.user_email) as quantity
from {{ ref('fct_user_activity') }} as activity
inner join days using (usage_date, vendor, account)
where days.subject = 'users' and activity.is_active
group by all
union all
select
    date_trunc('month', period_start)::date as month_start,
    vendor,
    account,
    'active_users' as metric,
    max(active_users) as quantity
from {{ ref('stg_zyphr__active_users') }}
where is_total
group by all
