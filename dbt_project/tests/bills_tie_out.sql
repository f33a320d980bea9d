with amounts as (
    select
        cost.vendor,
        cost.account,
        cost.currency,
        cost.cost
    from {{ ref('fct_cost') }} as cost
    semi join {{ ref('stg_bills__charged_days') }} using (usage_date, vendor, account)
    where cost.basis = 'reported'
    union all
    select
        vendor,
        account,
        currency,
        -cost as cost
    from {{ ref('stg_bills__charges') }}
)

select
    vendor,
    account,
    currency
from amounts
group by all
having sum(cost) != 0
