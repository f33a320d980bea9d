with activity as (
    {{ each_vendor('activity') }}
)

select
    usage_date,
    vendor,
    account,
    user_email,
    is_active::boolean as is_active,
    is_engaged::boolean as is_engaged,
    is_ide_opened,
    model_requests::bigint as model_requests,
    agent_prompts::bigint as agent_prompts,
    agent_accepts::bigint as agent_accepts,
    agent_full_accepts::bigint as agent_full_accepts,
    agent_accepted_lines_added::bigint as agent_accepted_lines_added,
    agent_accepted_lines_removed::bigint as agent_accepted_lines_removed,
    inline_edits::bigint as inline_edits,
    inline_edit_accepts::bigint as inline_edit_accepts,
    inline_accepted_lines_added::bigint as inline_accepted_lines_added,
    inline_accepted_lines_removed::bigint as inline_accepted_lines_removed,
    autocomplete_accepts::bigint as autocomplete_accepts,
    autocomplete_shown::bigint as autocomplete_shown,
    autocomplete_accepted_characters_added::bigint as autocomplete_accepted_characters_added,
    autocomplete_accepted_characters_removed::bigint as autocomplete_accepted_characters_removed,
    coding_sessions::bigint as coding_sessions,
    lines_added::bigint as lines_added,
    lines_removed::bigint as lines_removed,
    commits::bigint as commits,
    pull_requests::bigint as pull_requests,
    tool_accepts::bigint as tool_accepts,
    tool_rejects::bigint as tool_rejects
from activity
where user_email is not null
