-- Who counts as active or engaged in Claude Code. An API key has no address, and is nobody.

select
    day as usage_date,
    'anthropic' as vendor,
    account,
    {{ clean_email('actor_email_address') }} as user_email,
    bool_or(
        greatest(
            json_array_length(model_breakdown),
            core_metrics_lines_of_code_added,
            core_metrics_lines_of_code_removed,
            core_metrics_commits_by_claude_code,
            core_metrics_pull_requests_by_claude_code,
            0
        ) > 0
    ) as is_engaged,
    is_engaged or sum(core_metrics_num_sessions) > 0 as is_active
from {{ source('anthropic', 'claude_code') }}
group by day, account, user_email
