-- What is charged and when, with the dimensions of int_daily_cost.

{{ config(materialized='table', meta={'rebuild_by': 'billed_on'}) }}

-- A spread row was billed whole, so its days are taken off.
with unspread as (
    select * exclude (spend, reporting_currency, fx_rate, fx_rate_date)
    from {{ ref('int_daily_cost') }}
    union all by name
    select
        spread.* exclude (user_email, tagged_team, metered_value, is_to_come)  -- noqa: RF02
        replace (-spread.cost as cost, -spread.pricing_quantity as pricing_quantity),
        false as has_unpriced_use,
        {{ team_of('spread') }} as team
    from {{ ref('int_spread_cost') }} as spread
    {{ with_teams('spread') }}
    where not spread.is_to_come
),

cost as (
    select
        * exclude (cost, pricing_quantity) rename (usage_date as billed_on),
        sum(cost) as billed_cost,
        sum(pricing_quantity) as pricing_quantity
    from unspread
    group by all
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
        billed_on,
        vendor,
        account,
        project,
        product,
        charge_category,
        agent_id,
        model,
        team,
        currency,
        pricing_unit,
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

select * exclude (has_unpriced_use) from entries
where billed_cost is distinct from 0
