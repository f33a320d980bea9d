-- What Anthropic costs. The default workspace has no id, and no cost has a user.

{{ config(materialized='table') }}

with reported as (
    select
        day,
        account,
        workspace_id,
        cost_type as product,
        model,
        currency,
        {{ exact('amount * 0.01') }} as dollars
    from {{ source('anthropic', 'cost_report') }}
),

unpriced as (
    select
        day,
        account,
        workspace_id,
        service_tier || '_tier' as product,
        model
    from {{ ref('stg_anthropic__unpriced_use') }}
),

-- The cost report has no quantities, so they come as rows of their own.
tokens as (
    select
        usage_date as day,
        account,
        project as workspace_id,
        'tokens' as product,
        model,
        0 as dollars,
        quantity::bigint as pricing_quantity
    from {{ ref('stg_anthropic__volume') }}
    where metric like '%_tokens'
),

charges as (
    select * from reported
    union all by name
    select * from unpriced
    union all by name
    select * from tokens
)

select
    day as usage_date,
    'anthropic' as vendor,
    account,
    workspace_id as project,
    pricing_quantity,
    if(product = 'tokens', 'Tokens', null) as pricing_unit,
    product,
    'usage' as charge_category,
    model,
    upper(coalesce(currency, 'USD')) as currency,
    dollars as cost,
    dollars as metered_value
from charges
