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
),

{{ tie_out('anthropic') }}
