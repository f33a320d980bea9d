-- What OpenAI costs. The product is the line item. What the line items leave of the day's ungrouped
-- total has no dimensions, and a day that was stored without a total is the sum of its line items.

{{ config(materialized='table', meta={'rebuild_by': 'usage_date'}) }}

with costs as (
    select * from {{ source('openai', 'costs') }}
),

rests as (
    select
        day,
        account,
        upper(amount_currency) as amount_currency,
        sum(restated_value) filter (where restates = 'total')
        - coalesce(sum(amount_value), 0) as amount_value
    from costs
    group by all
),

charges as (
    select * from {{ ref('stg_openai__attributed_cost') }}
    union all by name
    select * from costs
    where amount_value is null
    union all by name
    select * from rests
    where amount_value != 0
)

select
    day as usage_date,
    'openai' as vendor,
    account,
    project_id as project,
    user_email,
    case quantity_unit
        when 'tokens' then 'Tokens'
        when '1000_tokens' then 'Tokens'
        when 'duration_seconds' then 'Seconds'
        when 'duration_minutes' then 'Minutes'
        when 'duration_hours' then 'Hours'
        when 'gibibyte_hours' then 'GiB-Hours'
        when 'images' then 'Images'
        when 'characters' then 'Characters'
        else quantity_unit
    end as pricing_unit,
    case
        when quantity_unit = '1000_tokens' then {{ exact('quantity * 1000') }}
        when quantity_unit is not null then {{ exact('quantity') }}
    end as pricing_quantity,
    line_item as product,
    'usage' as charge_category,
    model,
    upper(amount_currency) as currency,
    amount_value as cost,
    amount_value as metered_value
from charges
