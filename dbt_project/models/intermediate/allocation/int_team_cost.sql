-- Each day's spend, past and to come, by the team that it has of its own.

select
    usage_date,
    vendor,
    account,
    product,
    team,
    currency,
    cost,
    spend,
    false as is_to_come
from {{ ref('int_daily_cost') }}
union all
select
    usage_date,
    vendor,
    account,
    product,
    team,
    currency,
    cost,
    spend,
    true as is_to_come
from {{ ref('fct_forecast') }}
