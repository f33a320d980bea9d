-- One row a day, project and agent, with no overlap: each scope keeps only what the scope below
-- it does not explain. Staffify attributes no SMS to agents.

with usage as (
    select * from {{ source('staffify', 'usage') }}
),

own as (
    select
        day,
        account,
        scope,
        project_id,
        agent_id,
        calls,
        minutes,
        total_cost,
        if(scope = 'agent', 0, sms_count) as sms_count,
        if(scope = 'agent', 0, sms_cost) as sms_cost,
        1 as sign
    from usage
),

taken_from_parent as (
    select
        * replace (
            if(scope = 'agent', project_id, null) as project_id, null as agent_id, -1 as sign
        )
    from own
    where scope != 'account'
),

entries as (
    select * from own
    union all
    select * from taken_from_parent
)

select
    day as usage_date,
    'staffify' as vendor,
    account,
    project_id as project,
    agent_id,
    sum(sign * calls) as calls,
    sum(sign * minutes) as call_minutes,
    sum(sign * sms_count) as sms,
    sum(sign * total_cost) as voice_cost,
    sum(sign * sms_cost) as sms_cost
from entries
group by all
