-- Tokens come from the usage report alone, and have no user. Claude Code adds its counters.

{{ config(materialized='table', meta={'rebuild_by': 'usage_date'}) }}

with usage as (
    select
        day as usage_date,
        'anthropic' as vendor,
        account,
        workspace_id as project,
        model,
        sum(uncached_input_tokens) as input_tokens,
        sum(cache_read_input_tokens) as cache_read_tokens,
        sum(cache_creation_ephemeral_5m_input_tokens + cache_creation_ephemeral_1h_input_tokens)
            as cache_write_tokens,
        sum(output_tokens) as output_tokens,
        sum(server_tool_use_web_search_requests) as web_searches
    from {{ source('anthropic', 'messages') }}
    group by all
),

counters as (
    select * exclude (has_model_use) from {{ ref('stg_anthropic__claude_code') }}
),

usage_metrics as (
    unpivot usage
    on columns(* exclude (usage_date, vendor, account, project, model))
    into name metric value quantity
),

counter_metrics as (
    unpivot counters
    on columns(* exclude (usage_date, vendor, account, user_email))
    into name metric value quantity
)

select * from usage_metrics
union all by name
select * from counter_metrics
