-- Spend by month and by everyone and everything that spends.

{{ config(materialized='table') }}

select
    date_trunc('month', usage_date)::date as month_start,
    vendor,
    team,
    user_email,
    agent_id,
    model,
    reporting_currency,
    sum(reporting_cost) as spend,
    bool_or(cost is null) as has_unpriced_use
from {{ ref('fct_cost') }}
group by all
