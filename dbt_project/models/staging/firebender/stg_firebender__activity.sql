-- Who counts as active or engaged in Firebender, one row a day and user.

with counters as (
    select * from {{ ref('stg_firebender__daily_usage') }}
),

requests as (
    select
        usage_date,
        vendor,
        account,
        user_email,
        sum(model_requests) as model_requests
    from {{ ref('stg_firebender__daily_requests') }}
    group by all
),

days as (
    select *  -- noqa: RF02
    from counters
    full join requests using (usage_date, vendor, account, user_email)
),

judged as (
    select
        *,
        greatest(
            agent_prompts, agent_accepts, agent_full_accepts, inline_edits, inline_edit_accepts,
            autocomplete_accepts, model_requests
        ) > 0 as is_engaged,
        greatest(
            agent_accepted_lines_added, agent_accepted_lines_removed, inline_accepted_lines_added,
            inline_accepted_lines_removed, autocomplete_shown,
            autocomplete_accepted_characters_added, autocomplete_accepted_characters_removed, 0
        ) > 0 as has_other_counter
    from days
)

select
    * exclude (has_other_counter),
    is_engaged or has_other_counter or coalesce(is_ide_opened, false) as is_active
from judged
