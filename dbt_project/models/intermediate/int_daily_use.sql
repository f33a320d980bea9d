-- What each account used in a day, in the units that anything is priced by: its reported cost in
-- each currency, and the volumes that a plan limits.

{{ config(materialized='table', meta={'rebuild_by': 'usage_date'}) }}

select
    usage_date,
    vendor,
    account,
    'cost' as subject,
    charge_category,
    currency as unit,
    is_for_one_day,
    {{ exact('sum(cost)') }} as amount,
    {{ exact('sum(metered_value)') }} as metered_value,
    bool_or(cost is null) as has_unpriced_use
from {{ ref('int_reported_cost') }}
group by all
union all
select
    usage_date,
    vendor,
    account,
    'volume' as subject,
    'usage' as charge_category,
    metric as unit,
    true as is_for_one_day,
    quantity as amount,
    null as metered_value,
    false as has_unpriced_use
from {{ ref('stg_zyphr__volume') }}
