-- The cost that no vendor reports, in each scenario: fees, unused minimums and overage.

{{ config(materialized='table') }}

with scenarios as (
    select * from {{ ref('int_scenarios') }}
),

configured as (
    select
        scenarios.scenario,
        fees.usage_date,
        fees.vendor,
        fees.account,
        fees.product,
        fees.currency,
        fees.fee as cost
    from {{ ref('int_subscription_days') }} as fees
    cross join scenarios
    where fees.fee_type != 'minimum'
    union all by name
    select * from {{ ref('int_minimum_cost') }}
),

charges as (
    select
        *,
        'subscription' as charge_category,
        'configured' as basis
    from configured
    union all by name
    select
        *,
        'usage' as charge_category,
        'estimated' as basis,
        cost as metered_value
    from {{ ref('int_overage_cost') }}
)

select charges.*
from charges
inner join scenarios using (scenario)
where charges.usage_date <= scenarios.final_day
