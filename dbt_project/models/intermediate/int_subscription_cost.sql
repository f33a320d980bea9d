-- Fees up to today. A minimum commitment adds only what the period's use leaves of it, spread
-- over the period. While a period runs, use so far is held against the days so far.

with days as (
    select * from {{ ref('int_subscription_days') }}
    where usage_date <= {{ today() }}
),

spend as (
    select
        usage_date,
        vendor,
        account,
        currency,
        sum(cost) as cost,
        bool_or(cost is null) as is_unpriced
    from {{ ref('int_reported_cost') }}
    where
        charge_category = 'usage'
        and vendor in (
            select days.vendor from days
            where days.fee_type = 'minimum'
        )
    group by all
),

loaded as (
    select distinct
        vendor,
        account,
        day as usage_date,
        true as is_loaded
    from {{ source('usagemart', 'loaded_days') }}
),

-- Days after an account's data ends wait for it. An account with no data has no end.
committed as (
    select
        days.*,
        loaded.is_loaded,
        spend.cost as spent,
        spend.is_unpriced or spend.currency != days.currency as is_incomparable
    from days
    left join loaded using (usage_date, vendor, account)
    left join spend using (usage_date, vendor, account)
    left join {{ source('usagemart', 'account_status') }} as accounts using (vendor, account)
    where
        days.fee_type = 'minimum'
        and days.usage_date <= coalesce(accounts.data_through, days.usage_date)
),

-- The unused part is unknown unless all of the period's use is known, in the same currency.
shortfalls as (
    select
        *,
        count(*) over whole_period as days_so_far,
        sum(fee - coalesce(spent, 0)) over whole_period as shortfall,
        case
            when bool_or(is_incomparable) over whole_period then null
            when shortfall <= 0 then 0
            when count(is_loaded) over whole_period = days_so_far then shortfall
        end as unused
    from committed
    window whole_period as (partition by vendor, account, period_start)
),

fees as (
    select
        usage_date,
        vendor,
        account,
        product,
        currency,
        fee as cost
    from days
    where fee_type != 'minimum'
    union all
    select
        usage_date,
        vendor,
        account,
        product,
        currency,
        {{ share('unused', 'day_number', 'days_so_far') }} as cost
    from shortfalls
)

select
    *,
    'subscription' as charge_category,
    'configured' as basis
from fees
