-- What is still expected to be spent this month, by vendor and team, in the reporting currency.

with cost as (
    select * from {{ ref('int_daily_cost') }}
),

rates as (
    select
        currency,
        arg_max(fx_rate, rate_date) as fx_rate
    from {{ ref('int_exchange_rates') }}
    group by all
),

accounts as (
    select
        vendor,
        account,
        greatest(data_from, least(data_through, {{ today() }}) - 28) as sample_from,
        least(data_through, {{ today() }}) as open_from,
        date_trunc('month', {{ today() }})::date as month_start
    from {{ ref('dim_account') }}
    where is_configured and data_through is not null
),

-- Use goes on as it did on the same weekday in the last four weeks.
weekdays as (
    select
        accounts.vendor,
        accounts.account,
        dates.day_of_week,
        count(*) filter (where dates.date_day < accounts.open_from) as days_sampled,
        count(*) filter (where dates.date_day >= greatest(accounts.open_from, accounts.month_start))
            as days_to_come
    from accounts
    inner join {{ ref('dim_date') }} as dates on accounts.sample_from <= dates.date_day
    group by all
),

usage_to_come as (
    select
        cost.vendor,
        cost.account,
        cost.team,
        case
            when cost.usage_date < accounts.open_from
                then {{ divide('cost.spend * weekdays.days_to_come', 'weekdays.days_sampled') }}
            when cost.usage_date >= accounts.month_start then -cost.spend
        end as spend
    from cost
    inner join accounts using (vendor, account)
    inner join weekdays
        on
            cost.vendor = weekdays.vendor
            and cost.account = weekdays.account
            and weekdays.day_of_week = isodow(cost.usage_date)
    where
        cost.usage_date >= accounts.sample_from
        and cost.basis = 'reported'
        and cost.charge_category = 'usage'
),

usage as (
    select
        vendor,
        account,
        team,
        greatest(sum(spend), 0) as spend
    from usage_to_come
    group by all
),

-- Last month's rent comes again, less what has been charged of it.
rent as (
    select
        cost.vendor,
        cost.team,
        greatest(sum(if(cost.usage_date < accounts.month_start, cost.spend, -cost.spend)), 0)
            as spend
    from cost
    inner join accounts using (vendor, account)
    where
        cost.usage_date >= accounts.month_start - interval 1 month
        and cost.basis = 'reported'
        and cost.charge_category = 'subscription'
    group by all
),

-- Fees are known. A minimum counts where it is more than the use to come.
fees_to_come as (
    select
        days.vendor,
        days.account,
        days.fee_type,
        sum({{ exact('days.fee * rates.fx_rate') }}) as spend
    from {{ ref('int_subscription_days') }} as days
    inner join rates using (currency)
    where days.usage_date > {{ today() }}
    group by all
),

usage_by_account as (
    select
        vendor,
        account,
        sum(spend) as spend
    from usage
    group by all
),

fees as (
    select
        fees_to_come.vendor,
        if(
            fees_to_come.fee_type = 'minimum',
            greatest(fees_to_come.spend - coalesce(usage_by_account.spend, 0), 0),
            fees_to_come.spend
        ) as spend
    from fees_to_come
    left join usage_by_account using (vendor, account)
),

-- The overage that the vendor projects and that has not happened yet, at the user's price.
overage_to_come as (
    select
        *,
        greatest(forecast_overage - greatest(used - plan_limit, 0), 0)::bigint as units
    from {{ ref('fct_plan_usage') }}
    where is_latest and period_end between {{ today() }} and last_day({{ today() }})
),

overage as (
    select
        plans.vendor,
        {{ exact(divide('plans.units * prices.price', 'prices.per') ~ ' * rates.fx_rate') }}
            as spend
    from overage_to_come as plans
    inner join {{ source('inputs', 'overage_prices') }} as prices
        on
            plans.vendor = prices.vendor
            and plans.metric = prices.metric
            and plans.account = coalesce(prices.account, plans.account)
            and {{ applies_on('plans.period_end', 'prices') }}
    inner join rates on prices.currency = rates.currency
)

select * exclude (account) from usage
union all by name
select * from rent
union all by name
select * from fees
union all by name
select * from overage
