-- What is left of a minimum is billed on the last day of its period, once that is over.

with days as (
    select
        *,
        min(usage_date) over whole_period as first_day,
        max(usage_date) over whole_period as final_day
    from {{ ref('int_subscription_days') }}
    where fee_type = 'minimum'
    window whole_period as (partition by vendor, account, period_start)
)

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
    if(bool_or(cost.has_unpriced_use), null, sum(cost.cost)) as billed_cost
from {{ ref('int_daily_cost') }} as cost
inner join days using (vendor, account, product, usage_date)
where cost.basis = 'configured' and days.final_day < {{ today() }}
group by all
