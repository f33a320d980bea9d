with volumes as (
    select * from {{ ref('stg_staffify__volume') }}
    union all by name
    select * from {{ ref('stg_yappr__volume') }}
    union all by name
    select * from {{ ref('stg_zyphr__volume') }}
    union all by name
    select * from {{ ref('stg_firebender__volume') }}
    union all by name
    select * from {{ ref('stg_openai__volume') }}
    union all by name
    select * from {{ ref('stg_anthropic__volume') }}
    union all by name
    select * from {{ ref('stg_twilio__volume') }}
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
