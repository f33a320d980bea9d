-- Who counts as active or engaged in Claude Code.

{{ config(materialized='table', meta={'rebuild_by': 'usage_date'}) }}

select
    * exclude (has_model_use),
    has_model_use
    or greatest(lines_added, lines_removed, commits, pull_requests, tool_accepts, tool_rejects, 0)
    > 0 as is_engaged,
    is_engaged or coding_sessions > 0 as is_active
from {{ ref('stg_anthropic__claude_code') }}
