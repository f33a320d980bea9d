-- What is charged and when, with the dimensions of int_daily_cost.

{{ config(materialized='table') }}

with cost as (
    select * rename (usage_date as billed_on, cost as billed_cost)
    from {{ ref('int_daily_cost') }}
),

-- What is paid from credit was billed when the credit was bought.
as_used as (
    select cost.*
    from cost
    left join {{ ref('dim_vendor') }} as vendors using (vendor)
    anti join {{ ref('stg_bills__charged_days') }} as bills
        on
            cost.billed_on = bills.usage_date
            and cost.vendor = bills.vendor
            and cost.account = bills.account
            and cost.basis = 'reported'
    where
        cost.basis != 'configured'
        and not (vendors.reports_top_ups is true and cost.charge_category != 'subscription')
),

-- A bill says itself what it charges, and in which period.
bills as (
    select
        * exclude (usage_date, user_email, cost, metered_value, pricing_quantity, billed_cost)
        rename (tagged_team as team),
        'reported' as basis,
        sum(billed_cost) as billed_cost
    from {{ ref('stg_bills__charges') }}
    group by all
),

top_ups as (
    select
        purchase_date as billed_on,
        vendor,
        account,
        'top_up' as product,
        'top_up' as charge_category,
        'reported' as basis,
        currency,
        amount as billed_cost
    from {{ ref('fct_credit_purchases') }}
),

minimum_days as (
    select
        *,
        min(usage_date) over whole_period as first_day,
        max(usage_date) over whole_period as final_day
    from {{ ref('int_subscription_days') }}
    where fee_type = 'minimum'
    window whole_period as (partition by vendor, account, period_start)
),

-- What is left of a minimum is billed on the last day of its period, once that is over.
minimums as (
    select
        days.final_day as billed_on,
        days.first_day as covers_from,
        days.final_day as covers_to,
        cost.vendor,
        cost.account,
        cost.product,
        cost.charge_category,
        cost.basis,
        cost.currency,
        if(bool_or(cost.has_unpriced_use), null, sum(cost.billed_cost)) as billed_cost
    from cost
    inner join minimum_days as days using (vendor, account, product)
    where
        cost.billed_on = days.usage_date
        and cost.basis = 'configured'
        and days.final_day < {{ today() }}
    group by all
),

entries as (
    select * from as_used
    union all by name
    select * from bills
    union all by name
    select * from top_ups
    union all by name
    select * from minimums
    union all by name
    select * from {{ ref('int_billed_fees') }}
    where billed_on <= {{ today() }}
)

select * exclude (spend, has_unpriced_use, reporting_currency, fx_rate, fx_rate_date)
from entries
where billed_cost is distinct from 0
