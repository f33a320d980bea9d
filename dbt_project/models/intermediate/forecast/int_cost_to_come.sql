-- What this month will still cost, in its own currency: projected charges, credits and tax, the
-- coming days of spread rows, and what fees, minimums and overage come to beyond today.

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

projected as (
    select distinct
        vendor,
        account
    from {{ ref('int_days_to_come') }}
),

-- There is nothing to go by without one whole day, or where a bill has only a few dated rows.
unknown as (
    select
        {{ today() }} as usage_date,
        vendor,
        account,
        'usage' as charge_category,
        'reported' as basis
    from {{ ref('dim_account') }} as accounts
    left join {{ ref('int_forecast_bills') }} as bills using (vendor, account)
    left join projected using (vendor, account)
    where accounts.is_configured and (projected.vendor is null or bills.rhythm = 'irregular')
)

select * from {{ ref('int_projected_charges') }}
union all by name
select * from {{ ref('int_projected_credit_and_tax') }}
union all by name
select * exclude (is_to_come) from {{ ref('int_spread_cost') }}
where is_to_come
union all by name
select * from worked_out
union all by name
select * from unknown
