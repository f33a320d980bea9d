-- What is charged and when, with the dimensions of int_daily_cost.

{{ config(materialized='table', meta={'rebuild_by': 'billed_on'}) }}

with cost as (
    select * rename (usage_date as billed_on, cost as billed_cost)
    from {{ ref('int_daily_cost') }}
),

-- What is paid from credit was billed when the credit was bought.
as_used as (
    select cost.*
    from cost
    left join {{ ref('dim_vendor') }} as vendors using (vendor)
    left join {{ ref('stg_bills__charged_days') }} as bills
        on
            cost.billed_on = bills.usage_date
            and cost.vendor = bills.vendor
            and cost.account = bills.account
    where
        cost.basis != 'configured'
        and not (cost.basis = 'reported' and bills.usage_date is not null)
        and not (vendors.reports_top_ups is true and cost.charge_category != 'subscription')
),

-- A bill says itself what it charges, and in which period.
charges as (
    select * replace (usage_date as billed_on)
    from {{ ref('stg_bills__charges') }}
    where billed_on = usage_date
    union all
    select * from {{ ref('stg_bills__late_charges') }}
),

with_team as (
    select
        charges.*,
        {{ team_of('charges') }} as team
    from charges
    {{ with_teams('charges') }}
),

bills as (
    select
        * exclude (
            usage_date, user_email, tagged_team, cost, metered_value, pricing_quantity, billed_cost
        ),
        'reported' as basis,
        sum(billed_cost) as billed_cost
    from with_team
    group by all
),

entries as (
    select * from as_used
    union all by name
    select * from bills
    union all by name
    select * from {{ ref('int_billed_apart') }}
)

select * exclude (spend, has_unpriced_use, reporting_currency, fx_rate, fx_rate_date)
from entries
where billed_cost is distinct from 0
