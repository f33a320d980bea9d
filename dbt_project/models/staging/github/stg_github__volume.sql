-- What is billed by the minute, request or credit, and Copilot's counters. Requests and credits
-- are different units. The credits in Copilot's reports repeat the billed ones, and are left out.

{{ config(materialized='table', meta={'rebuild_by': 'usage_date'}) }}

with billed as (
    select
        usage_date,
        account,
        project,
        model,
        user_email,
        case
            when pricing_unit = 'Minutes' and product like 'actions%' then 'actions_minutes'
            when pricing_unit = 'Requests' then 'premium_requests'
            when pricing_unit = 'AI Credits' then 'ai_credits'
        end as metric,
        pricing_quantity as quantity
    from {{ ref('stg_github__cost') }}
),

downloaded as (
    select
        usage_date,
        account,
        project,
        model,
        {{ github_person('login') }} as user_email,
        if(report = 'request_log' and is_counted, quantity, null) as premium_requests,
        columns('_tokens$')
    from {{ ref('stg_github__sourced') }}
    where report in ('copilot', 'request_log')
    qualify precedence = min(precedence) over (partition by usage_date, account, organization)
),

downloaded_metrics as (
    unpivot downloaded
    on columns(* exclude (usage_date, account, project, model, user_email))
    into name metric value quantity
),

counters as (
    select * exclude (vendor, is_active, is_engaged) from {{ ref('stg_github__activity') }}
),

counter_metrics as (
    unpivot counters
    on columns(* exclude (usage_date, account, user_email)) into name metric value quantity
),

volumes as (
    select * from billed
    union all by name
    select * from downloaded_metrics
    union all by name
    select * replace ({{ exact('quantity') }} as quantity) from counter_metrics
)

select
    * exclude (quantity),
    'github' as vendor,
    {{ exact('sum(quantity)') }} as quantity
from volumes
where metric is not null
group by all
