with spread as (
    select
        vendor,
        account,
        currency,
        sum(cost) as cost
    from {{ ref('int_spread_cost') }}
    group by all
),

-- Floats, so that this shares no arithmetic with the model.
due as (
    select
        vendor,
        account,
        currency,
        sum(
            cost::double * greatest(least(last_day, last_day({{ today() }})) - first_day + 1, 0)
            / (last_day - first_day + 1)
        ) as cost,
        sum(abs(cost)) as size
    from {{ ref('stg_bills__other_charges') }}
    where lasts_up_to = 'longer'
    group by all
)

select
    vendor,
    account,
    currency
from due
full join spread using (vendor, account, currency)
where abs(coalesce(due.cost, 0) - coalesce(spread.cost, 0)) > 1e-6 + coalesce(due.size, 0) * 1e-12
