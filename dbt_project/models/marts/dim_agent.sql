select
    vendor,
    id as agent_id,
    max(name) as agent_name
from {{ ref('int_names') }}
where kind = 'agent'
group by all
