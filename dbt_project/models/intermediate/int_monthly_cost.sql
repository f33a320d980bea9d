-- Spend by month and by everyone and everything that spends.

{{ config(materialized='table', meta={'rebuild_by': 'month_start'}) }}

select
    date_trunc('month', usage_date)::date as month_start,
    vendor,
    account,
    product,
    charge_category,
    team,
    user_email,
    agent_id,
    model,
    currency,
    reporting_currency,
    pricing_unit,
    sum(pricing_quantity) as pricing_quantity,
    sum(cost) as cost,
    sum(reporting_cost) as spend,
    bool_or(cost is null) as has_unpriced_use
from {{ ref('fct_cost') }}
group by all
