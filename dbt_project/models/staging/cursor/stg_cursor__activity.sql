-- Who counts as active or engaged in Cursor, one row a day and person. A service account is nobody.

with counters as (
    select * from {{ ref('stg_cursor__daily_usage') }}
),

requests as (
    select
        usage_date,
        vendor,
        account,
        user_email,
        sum(model_requests) as model_requests
    from {{ ref('stg_cursor__charges') }}
    where is_cursor and charge_category = 'usage' and user_email is not null
    group by all
),

days as (
    select *  -- noqa: RF02
    from counters
    full join requests using (usage_date, vendor, account, user_email)
)

select
    * exclude (is_active),
    greatest(
        agent_prompts, chat_prompts, composer_prompts, inline_edits, tool_accepts, tool_rejects,
        autocomplete_accepts, model_requests
    ) > 0 as is_engaged,
    is_engaged or coalesce(is_active, false) as is_active
from days
