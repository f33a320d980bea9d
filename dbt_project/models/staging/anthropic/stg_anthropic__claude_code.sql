-- Claude Code's counters, one row a day and person. A key's name stands for whoever holds it.
-- Its tokens and estimated cost probably overlap the other reports, so they are left out.

with actors as (
    select
        *,
        {{ person('anthropic', 'actor_email_address', 'actor_api_key_name') }} as user_email
    from {{ source('anthropic', 'claude_code') }}
)

select
    day as usage_date,
    'anthropic' as vendor,
    account,
    user_email,
    coalesce(bool_or(json_array_length(model_breakdown) > 0), false) as has_model_use,
    sum(core_metrics_num_sessions) as coding_sessions,
    sum(core_metrics_lines_of_code_added) as lines_added,
    sum(core_metrics_lines_of_code_removed) as lines_removed,
    sum(core_metrics_commits_by_claude_code) as commits,
    sum(core_metrics_pull_requests_by_claude_code) as pull_requests,
    sum(list_sum(try_cast(json_extract(tool_actions, '$.*.accepted') as bigint[]))) as tool_accepts,
    sum(list_sum(try_cast(json_extract(tool_actions, '$.*.rejected') as bigint[]))) as tool_rejects
from actors
group by all
