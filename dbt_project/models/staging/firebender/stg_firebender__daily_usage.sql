-- One row a day and user, however the address was spelt.
-- noqa: disable=RF02

select
    day as usage_date,
    'firebender' as vendor,
    account,
    {{ aliased('counters.email') }} as user_email,
    bool_or(ide_opened) as is_ide_opened,
    sum(agent_prompts) as agent_prompts,
    sum(agent_accepts) as agent_accepts,
    sum(agent_full_accepts) as agent_full_accepts,
    sum(agent_accepted_lines_added) as agent_accepted_lines_added,
    sum(agent_accepted_lines_removed) as agent_accepted_lines_removed,
    sum(inline_edits) as inline_edits,
    sum(inline_edit_accepts) as inline_edit_accepts,
    sum(inline_accepted_lines_added) as inline_accepted_lines_added,
    sum(inline_accepted_lines_removed) as inline_accepted_lines_removed,
    sum(autocomplete_accepts) as autocomplete_accepts,
    sum(autocomplete_shown) as autocomplete_shown,
    sum(autocomplete_accepted_characters_added) as autocomplete_accepted_characters_added,
    sum(autocomplete_accepted_characters_removed) as autocomplete_accepted_characters_removed
from {{ source('firebender', 'daily_usage') }} as counters
{{ with_aliases('firebender', 'counters.email') }}
group by all
