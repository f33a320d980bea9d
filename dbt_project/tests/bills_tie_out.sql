with amounts as (
    select
        cost.usage_date,
        cost.vendor,
        cost.account,
        cost.currency,
        cost.cost
    from {{ ref('fct_cost') }} as cost
    inner join {{ ref('stg_bills__charged_days') }} using (usage_date, vendor, account)
    where cost.basis = 'reported'
    union all
    select
        usage_date,
        vendor,
        account,
        currency,
        -cost as cost
    from {{ ref('stg_bills__charges') }}
    where lasts_up_to != 'longer'
    union all
    select
        usage_date,
        vendor,
        account,
        spread.currency,
        -spread.cost as cost
    from {{ ref('int_spread_cost') }} as spread
    inner join {{ ref('stg_bills__charged_days') }} using (usage_date, vendor, account)
    where not spread.is_to_come
)

select
    usage_date,
    vendor,
    account,
    currency
from amounts
group by all
having sum(cost) != 0
