-- One row a day and person. Cursor's totals of lines include typing, so they are not a volume.

select
    counters.day as usage_date,
    'cursor' as vendor,
    counters.account,
    {{ person('cursor', 'counters.email', 'counters.user_id') }} as user_email,
    -- Without paging Cursor sends no `isActive`, and only the active.
    bool_or(coalesce(counters.is_active, true)) as is_active,
    sum(counters.agent_requests) as agent_prompts,
    sum(counters.chat_requests) as chat_prompts,
    sum(counters.composer_requests) as composer_prompts,
    sum(counters.cmdk_usages) as inline_edits,
    sum(counters.bugbot_usages) as code_reviews,
    sum(counters.total_accepts) as tool_accepts,
    sum(counters.total_rejects) as tool_rejects,
    sum(counters.accepted_lines_added) as lines_added,
    sum(counters.accepted_lines_deleted) as lines_removed,
    sum(counters.total_tabs_shown) as autocomplete_shown,
    sum(counters.total_tabs_accepted) as autocomplete_accepts
from {{ source('cursor', 'daily_usage') }} as counters
group by counters.day, counters.account, user_email
