with spend as (
    {{ spend_by(['vendor', 'agent_id']) }}
)

select
    spend.*,
    agents.agent_name
from spend
left join {{ ref('dim_agent') }} as agents using (vendor, agent_id)
