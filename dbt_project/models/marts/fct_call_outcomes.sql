with months as (
    select
        *,
        1 as sign
    from {{ source('staffify', 'call_outcomes') }}
),

-- The account's row keeps only the calls that no listed project explains.
entries as (
    select * from months
    union all
    select * replace (null as project_id, -1 as sign) from months
    where scope = 'project'
)

select
    day as month_start,
    'staffify' as vendor,
    account,
    project_id as project,
    sum(sign * total_calls)::bigint as total_calls,
    sum(sign * completed_calls)::bigint as completed_calls,
    sum(sign * failed_calls)::bigint as failed_calls,
    sum(sign * missed_calls)::bigint as missed_calls,
    sum(sign * transferred_calls)::bigint as transferred_calls,
    if(count(*) = 1, any_value(avg_duration_seconds), null) as avg_duration_seconds
from entries
group by all
having sum(sign * total_calls) != 0
