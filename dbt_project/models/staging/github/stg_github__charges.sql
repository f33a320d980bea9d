-- What the API and the downloads say was used, in one spelling. They overlap, so
-- stg_github__sourced chooses among them by `precedence`, of which the least is the best.
{% set reports = "['enterprise', 'organization', 'usage', 'copilot', 'request_log']" %}

with api as (
    select
        day as usage_date,
        account,
        if(enterprise is null, 'organization', 'enterprise') as report,
        organization_name as organization,
        cost_center,
        sku,
        unit_type,
        quantity,
        net_amount,
        gross_amount
    from {{ source('github', 'usage') }}
),

reported as (
    select * from api
    union all by name
    select * from {{ ref('stg_github__downloads') }}
),

summed as (
    select
        usage_date,
        account,
        path,
        report,
        (list_position({{ reports }}, report), account) as precedence,
        nullif(lower(organization), '') as organization,
        nullif(cost_center, '') as cost_center,
        sku,
        unit_type,
        username as login,
        model,
        sum(quantity) as quantity,
        sum(net_amount) as cost,
        sum(gross_amount) as metered_value,
        sum(columns('_tokens$'))
    from reported
    group by all
),

spelt as (
    select
        * exclude (sku, unit_type),
        coalesce(cost_center, organization) as project,
        trim(regexp_replace(lower(sku), '[^a-z0-9]+', '_', 'g'), '_') as sku_id,
        regexp_replace(lower(unit_type), '[^a-z]|s$', '', 'g') as unit_id,
        unit_type
    from summed
)

-- Products are the SKUs as the downloads spell them. Reports do not all agree on a SKU, but do on
-- its family.
select
    * exclude (sku_id, unit_id, unit_type),
    case sku_id
        when 'copilot_business' then 'copilot_for_business'
        when 'copilot_ai_credits' then 'copilot_ai_credit'
        when 'copilot_premium_requests' then 'copilot_premium_request'
        when 'actions_macos_3_core' then 'actions_macos'
        else regexp_replace(replace(sku_id, '_ubuntu', '_linux'), '^compute_', 'actions_')
    end as product,
    case
        when report in ('copilot', 'request_log') then 'copilot_use'
        when regexp_matches(unit_id, '^(request|ai)') then 'copilot_use'
        when product like 'copilot%' and unit_id != 'usermonth' then 'copilot_use'
        else split_part(product, '_', 1)
    end as family,
    case unit_id
        when 'minute' then 'Minutes'
        when 'hour' then 'Hours'
        when 'usermonth' then 'User-Months'
        when 'request' then 'Requests'
        when 'aicredit' then 'AI Credits'
        when 'gigabytehour' then 'GB-Hours'
        when 'gigabyte' then 'GB'
        else unit_type
    end as pricing_unit
from spelt
