select
    'yappr' as vendor,
    account,
    'agent' as kind,
    agent_id as id,
    arg_max(agent_name, day) as name
from {{ source('yappr', 'consumption') }}
where agent_id is not null
group by all
