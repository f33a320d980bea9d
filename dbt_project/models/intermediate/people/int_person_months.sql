-- Each person's active days in a month, with any vendor.

{{ config(materialized='table', meta={'rebuild_by': 'month_start'}) }}

select
    date_trunc('month', usage_date)::date as month_start,
    user_email,
    min(usage_date) filter (where is_active) as first_active_date,
    max(usage_date) filter (where is_active) as last_active_date,
    count(distinct usage_date) filter (where is_active) as active_days
from {{ ref('fct_user_activity') }}
group by all
