-- All spend, past and to come, with shared cost split among the teams. A part goes by its own
-- vendor's weights or, if that has none in the month, by all vendors'. With neither: no team.

{{ config(materialized='table', meta={'rebuild_by': 'usage_date'}) }}

with weights as (
    select
        *,
        sum(weight) over (whole order by team) as weight_through,
        sum(weight) over whole as all_weight
    from {{ ref('int_team_weights') }}
    window whole as (partition by month_start, method, vendor, account)
),

parts as (
    select
        * exclude (spend),
        {{ exact('sum(spend)') }} as amount
    from {{ ref('int_shared_cost') }}
    group by all
),

weighed as (
    select
        parts.* replace (coalesce(parts.team, weights.team) as team),
        if(
            weights.weight is null, parts.amount,
            {{ portion('parts.amount', 'weights.weight_through', 'weights.all_weight') }}
            - {{ portion(
                'parts.amount', 'weights.weight_through - weights.weight', 'weights.all_weight'
            ) }}
        ) as spend
    from parts
    left join weights
        on
            date_trunc('month', parts.usage_date) = weights.month_start
            and parts.method = weights.method
            and parts.vendor = coalesce(weights.vendor, parts.vendor)
            and parts.account = coalesce(weights.account, parts.account)
    qualify rank() over (
        partition by parts.usage_date, parts.vendor, parts.account, parts.product, parts.method
        order by weights.vendor is null
    ) = 1
),

entries as (
    select * from weighed
    union all by name
    select
        *,
        'direct' as method
    from {{ ref('int_team_cost') }}
    where team is not null or spend is null
)

select
    usage_date,
    vendor,
    account,
    product,
    team,
    if(team is null, 'unallocated', method) as method,
    is_to_come,
    spend is null as is_unpriced,
    {{ exact('sum(spend)') }} as spend
from entries
group by all
