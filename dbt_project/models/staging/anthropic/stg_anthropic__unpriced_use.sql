-- Tokens in the usage report for which the cost report has no cost. It is documented to hold the
-- standard and batch tiers, and to leave Priority Tier out.

with used as (
    select
        day,
        account,
        workspace_id,
        model,
        coalesce(service_tier, 'standard') as service_tier
    from {{ source('anthropic', 'messages') }}
    where greatest(
        uncached_input_tokens, cache_read_input_tokens, cache_creation_ephemeral_5m_input_tokens,
        cache_creation_ephemeral_1h_input_tokens, output_tokens
    ) > 0
),

-- A cost that names no tier is of the documented ones, and one that names no model is of any.
priced as (
    select distinct
        day,
        account,
        workspace_id,
        model,
        unnest(if(service_tier is null, ['standard', 'batch'], [service_tier])) as service_tier
    from {{ source('anthropic', 'cost_report') }}
    where coalesce(cost_type, 'tokens') = 'tokens'
),

-- A day's cost may come only once the day is over.
finished_days as (
    select
        day,
        account
    from {{ source('usagemart', 'loaded_days') }}
    where vendor = 'anthropic' and feed = 'cost_report' and loaded_on > day
),

-- Until then, the cost of a tier that the report holds is late and not missing.
judged as (
    select * from used
    where
        (day, account) in (select (f.day, f.account) from finished_days as f)
        or (
            service_tier not in ('standard', 'batch')
            and (account, service_tier) not in (select (p.account, p.service_tier) from priced as p)
        )
)

select judged.*
from judged
anti join priced
    on
        judged.day = priced.day
        and judged.account = priced.account
        and judged.service_tier = priced.service_tier
        and judged.workspace_id is not distinct from priced.workspace_id
        and coalesce(judged.model = priced.model, true)
