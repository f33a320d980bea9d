with volumes as (
    {{ each_vendor('volume') }}
),

metrics as (
    select * from {{ ref('dim_metric') }}
)

select
    volumes.usage_date,
    volumes.vendor,
    volumes.account,
    volumes.project,
    volumes.metric,
    metrics.unit,
    volumes.agent_id,
    volumes.model,
    volumes.user_email,
    {{ exact('volumes.quantity') }} as quantity
from volumes
left join metrics using (metric)
where volumes.quantity != 0
