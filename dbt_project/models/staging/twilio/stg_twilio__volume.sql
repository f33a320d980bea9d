-- A message counts once, however many segments it was billed as.

{{ config(materialized='table') }}

with usage as (
    select * from {{ ref('stg_twilio__products') }}
),

quantities as (
    select
        *,
        events as quantity
    from usage
    where metric is not null
    union all
    select
        * replace ('call_minutes' as metric),
        units as quantity
    from usage
    where metric = 'calls' and coalesce(usage_unit, 'minutes') = 'minutes'
)

select
    usage_date,
    vendor,
    account,
    metric,
    sum(quantity) as quantity
from quantities
group by all
