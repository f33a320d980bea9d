-- The cost of the months that can be compared with another, without teams. Use that has no quantity
-- of its own is measured by its account's tokens, if those are complete.

{{ config(materialized='table', meta={'rebuild_by': 'month_start'}) }}

with tokens as (
    select
        volumes.month_start,
        volumes.vendor,
        volumes.account,
        sum(volumes.quantity) as account_tokens
    from {{ ref('int_unit_volumes') }} as volumes
    semi join {{ ref('int_unit_days') }} as days
        on
            volumes.month_start = days.month_start
            and volumes.vendor = days.vendor
            and volumes.account = days.account
            and days.subject = 'volume'
            and days.is_complete
    where volumes.metric like '%_tokens'
    group by all
)

select
    cost.* exclude (
        team, reporting_currency, has_unpriced_use, pricing_quantity, cost, spend  -- noqa: RF02
    ),
    tokens.account_tokens,
    sum(cost.pricing_quantity) as quantity,
    sum(cost.cost) as cost,
    sum(cost.spend) as spend
from {{ ref('int_monthly_cost') }} as cost
inner join {{ ref('int_month_coverage') }} as coverage using (month_start, vendor)
left join tokens using (month_start, vendor, account)
where coverage.is_complete
group by all
