-- fct_cost without its finest dimension, users: a small table for the answers to share.

{{ config(materialized='table') }}

select
    * exclude (user_email, cost, metered_value, reporting_cost),
    sum(cost) as cost,
    sum(reporting_cost) as spend,
    bool_or(cost is null) as has_unpriced_use
from {{ ref('fct_cost') }}
group by all
