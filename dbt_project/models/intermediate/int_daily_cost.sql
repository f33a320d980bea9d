-- fct_cost without its finest dimension, users: a small table for the answers to share.

{{ config(materialized='table', meta={'rebuild_by': 'usage_date'}) }}

select
    * exclude (user_email, tagged_team, cost, metered_value, reporting_cost, pricing_quantity),
    cost is null as has_unpriced_use,
    sum(cost) as cost,
    sum(reporting_cost) as spend,
    sum(pricing_quantity) as pricing_quantity
from {{ ref('fct_cost') }}
group by all
