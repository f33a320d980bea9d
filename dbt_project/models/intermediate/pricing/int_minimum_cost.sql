-- A minimum commitment adds what the period's use leaves of it, spread over the period. That is
-- unknown unless the use known so far has met it, or all use is known, in the minimum's currency.

with periods as (
    select
        *,
        row_number() over (whole_period order by usage_date) as day_number,
        count_if(is_held) over whole_period as days_held,
        sum(fee - spent) filter (where is_held) over whole_period as shortfall,
        case
            when sum(fee - spent) over whole_period <= 0 then 0
            when not is_held then null
            when shortfall <= 0 then 0
            when bool_and(is_loaded and is_comparable) filter (where is_held) over whole_period
                then shortfall
        end as unused
    from {{ ref('int_minimum_days') }}
    window whole_period as (partition by scenario, vendor, account, period_start, currency)
)

select
    scenario,
    usage_date,
    vendor,
    account,
    product,
    currency,
    if(unused = 0, 0, {{ share('unused', 'day_number', 'days_held') }}) as cost
from periods
