-- How each person used Firebender in a month.

{{ config(materialized='table', meta={'rebuild_by': 'month_start'}) }}

select
    date_trunc('month', usage_date)::date as month_start,
    vendor,
    account,
    user_email,
    count(*) filter (where is_active) as active_days,
    max(usage_date) filter (where is_active) as last_active_date,
    {{ divide('100 * sum(agent_full_accepts)', 'sum(agent_prompts)') }}
        as agent_accept_percent,
    {{ divide('100 * sum(inline_edit_accepts)', 'sum(inline_edits)') }}
        as inline_accept_percent,
    {{ divide('100 * sum(autocomplete_accepts)', 'sum(autocomplete_shown)') }}
        as autocomplete_accept_percent
from {{ ref('fct_user_activity') }}
where vendor = 'firebender'
group by all
