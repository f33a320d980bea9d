-- Each scope keeps only the calls that the scope below it does not explain.

with months as (
    select
        *,
        1 as sign
    from {{ source('staffify', 'agent_outcomes') }}
),

entries as (
    select * from months
    union all
    select
        * replace (
            if(scope = 'agent', project_id, null) as project_id, null as agent_id, -1 as sign
        )
    from months
    where scope != 'account'
)

select
    day as month_start,
    'staffify' as vendor,
    account,
    project_id as project,
    agent_id,
    sum(sign * calls)::bigint as total_calls,
    if(count(completed_calls) = count(*), sum(sign * completed_calls), null)::bigint
        as completed_calls
from entries
group by all
having sum(sign * calls) != 0
