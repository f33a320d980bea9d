-- The cost that vendors report, in the shared columns and each vendor's currency.

with reported as (
    select * from {{ ref('stg_staffify__cost') }}
    union all by name
    select * from {{ ref('stg_yappr__cost') }}
    union all by name
    select * from {{ ref('stg_firebender__cost') }}
    union all by name
    select * from {{ ref('stg_openai__cost') }}
    union all by name
    select * from {{ ref('stg_anthropic__cost') }}
    union all by name
    select * from {{ ref('stg_twilio__cost') }}
)

select
    usage_date,
    vendor,
    account,
    project,
    product,
    charge_category,
    agent_id,
    model,
    user_email,
    'reported' as basis,
    currency,
    {{ exact('cost') }} as cost,
    {{ exact('metered_value') }} as metered_value
from reported
