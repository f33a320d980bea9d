-- The days on which each person was active, by month and by the team that they were in.

{{ config(materialized='table', meta={'rebuild_by': 'month_start'}) }}

select
    date_trunc('month', activity.usage_date)::date as month_start,
    activity.vendor,
    activity.account,
    activity.user_email,
    teams.team,
    count(*) as active_days
from {{ ref('fct_user_activity') }} as activity
left join {{ source('inputs', 'teams') }} as teams
    on
        teams.kind = 'email'
        and activity.user_email = teams.member
        and {{ applies_on('activity.usage_date', 'teams') }}
where activity.is_active
group by all
