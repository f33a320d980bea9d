with raw_totals as (
    select
        account,
        day as usage_date,
        amount * 0.01 as metered_value
    from {{ source('anthropic', 'cost_report') }}
    union all by name
    select
        account,
        day as usage_date,
        uncached_input_tokens as input_tokens,
        cache_read_input_tokens as cache_read_tokens,
        cache_creation_ephemeral_5m_input_tokens + cache_creation_ephemeral_1h_input_tokens
            as cache_write_tokens,
        output_tokens,
        server_tool_use_web_search_requests as web_searches
    from {{ source('anthropic', 'messages') }}
    union all by name
    select
        account,
        day as usage_date,
        core_metrics_num_sessions as coding_sessions,
        core_metrics_lines_of_code_added as lines_added,
        core_metrics_lines_of_code_removed as lines_removed,
        core_metrics_commits_by_claude_code as commits,
        core_metrics_pull_requests_by_claude_code as pull_requests
    from {{ source('anthropic', 'claude_code') }}
),

{{ tie_out('anthropic') }}
