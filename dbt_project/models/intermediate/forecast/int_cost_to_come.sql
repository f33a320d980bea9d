-- What this month will still cost, in its own currency: projected use and rent, and what the fees,
-- minimums and overage come to in the forecast beyond what they come to so far.

{{ config(materialized='table') }}

with worked_out as (
    select
        greatest(usage_date, {{ today() }}) as usage_date,
        * exclude (usage_date, scenario, cost, metered_value, pricing_quantity),
        if(
            bool_or(scenario = 'forecast' and cost is null), null,
            sum(if(scenario = 'forecast', cost, -cost))
        ) as cost
    from {{ ref('int_worked_out_cost') }}
    where usage_date >= date_trunc('month', {{ today() }})
    group by all
),

-- An account without one whole day gives nothing to go by.
unknown as (
    select
        {{ today() }} as usage_date,
        vendor,
        account,
        'usage' as charge_category,
        'reported' as basis
    from {{ ref('dim_account') }} as accounts
    anti join {{ ref('int_days_to_come') }} using (vendor, account)
    where accounts.is_configured
)

select * from {{ ref('int_projected_cost') }}
union all by name
select * from {{ ref('int_projected_rent') }}
union all by name
select * from worked_out
union all by name
select * from unknown
