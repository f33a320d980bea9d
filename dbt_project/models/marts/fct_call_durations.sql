-- Means cannot be taken apart into remainders, so each scope keeps the one that Staffify gives.

with periods as (
    select
        *,
        'day' as period_type
    from {{ source('staffify', 'usage') }}
    union all by name
    select
        *,
        'month' as period_type
    from {{ source('staffify', 'call_outcomes') }}
)

select
    period_type,
    day as period_start,
    'staffify' as vendor,
    account,
    scope,
    project_id as project,
    agent_id,
    avg_duration_seconds
from periods
-- Staffify sends 0 where no call was completed.
where avg_duration_seconds > 0
