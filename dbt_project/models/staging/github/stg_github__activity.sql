-- Who counts as active or engaged in Copilot, one row a day, account and person. Each report that
-- names a person has all of their use, so it counts once: in an enterprise's account if that has
-- it. Of several organizations the first gets the counters, and the person is active in each.

{{ config(materialized='table', meta={'rebuild_by': 'usage_date'}) }}

with reported as (
    select
        day as usage_date,
        account,
        user_id,
        enterprise is not null as is_enterprise,
        min(user_login) as login,
        bool_or(used_agent or used_chat or used_cli or ai_credits_used > 0) as has_other_use,
        max(user_initiated_interaction_count) as agent_prompts,
        max(code_generation_activity_count) as code_suggestions,
        max(code_acceptance_activity_count) as code_accepts,
        max(loc_added_sum) as lines_added,
        max(loc_deleted_sum) as lines_removed
    from {{ source('github', 'copilot_users') }}
    group by all
),

judged as (
    select
        *,
        {{ github_person('login') }} as user_email,
        coalesce(has_other_use, false)
        or greatest(agent_prompts, code_accepts, lines_added, lines_removed) > 0 as is_engaged,
        account = min(account) over (partition by usage_date, user_id, is_enterprise) as is_first
    from reported
    qualify is_enterprise = bool_or(is_enterprise) over (partition by usage_date, user_id)
),

-- Downloads show only those who used premium requests or credits.
charged as (
    select
        usage_date,
        account,
        {{ github_person('login') }} as user_email,
        true as is_engaged
    from {{ ref('stg_github__sourced') }}
    where report in ('copilot', 'request_log') and quantity > 0
),

people as (
    select * from judged
    union all by name
    select * from charged
)

select
    usage_date,
    'github' as vendor,
    account,
    user_email,
    bool_or(is_engaged or code_suggestions > 0) as is_active,
    bool_or(is_engaged) as is_engaged,
    sum(columns('^agent_prompts$|^code_|^lines_')) filter (where is_first)
from people
group by usage_date, account, user_email
