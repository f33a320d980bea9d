with usage as (
    select * from {{ source('staffify', 'usage') }}
)

select
    'staffify' as vendor,
    account,
    scope as kind,
    if(scope = 'agent', agent_id, project_id) as id,
    arg_max(if(scope = 'agent', agent_name, project_name), day) as name
from usage
where scope != 'account'
group by all
