-- Use beyond a plan's limit, on the day that it happened, at the price that the user entered.
-- Without a price its cost is NULL. The vendor's forecast plays no part.

with plans as (
    select * from {{ ref('stg_zyphr__plan_usage') }}
    where plan_limit is not null
),

volumes as (
    select * from {{ ref('stg_zyphr__volume') }}
),

prices as (
    select * from {{ source('inputs', 'overage_prices') }}
),

-- A change of plan can start a period early, which ends the one before.
periods as (
    select * replace (least(period_end, lead(period_start) over in_order - 1) as period_end)
    from plans
    window in_order as (partition by vendor, account, metric order by period_start)
),

days as (
    select
        *,
        unnest(generate_series(period_start, period_end, interval 1 day))::date as usage_date
    from periods
),

running as (
    select
        days.*,
        days.usage_date >= least(days.observed_at::date, days.period_end) as is_since_snapshot,
        sum(coalesce(volumes.quantity, 0)) over (
            partition by days.vendor, days.account, days.metric, days.period_start
            order by days.usage_date
        ) as daily_total
    from days
    left join volumes using (usage_date, vendor, account, metric)
),

-- Whatever the vendor's counter has above the daily figures, which for active users is all of
-- it, is put on the day of the snapshot.
beyond as (
    select
        *,
        greatest(used - min(daily_total) filter (where is_since_snapshot) over whole_period, 0)
            as undated,
        greatest(daily_total + if(is_since_snapshot, undated, 0) - plan_limit, 0) as units_so_far
    from running
    window whole_period as (partition by vendor, account, metric, period_start)
),

overage as (
    select
        *,
        units_so_far - lag(units_so_far, 1, 0) over (
            partition by vendor, account, metric, period_start order by usage_date
        ) as units
    from beyond
    qualify units != 0
)

select
    overage.usage_date,
    overage.vendor,
    overage.account,
    'overage_' || overage.metric as product,
    'usage' as charge_category,
    'estimated' as basis,
    prices.currency,
    {{ divide('overage.units::bigint * prices.price', 'prices.per') }} as cost,
    cost as metered_value
from overage
left join prices
    on
        overage.vendor = prices.vendor
        and overage.metric = prices.metric
        and overage.account = coalesce(prices.account, overage.account)
        and {{ applies_on('overage.usage_date', 'prices') }}
