with daily_seats as (
    select
        usage_date,
        vendor,
        account,
        currency,
        sum(seats) as seats,
        sum(fee) as fee
    from {{ ref('int_subscription_days') }}
    where seats is not null and fee_type != 'minimum' and usage_date <= {{ today() }}
    group by all
),

priced as (
    select
        daily_seats.*,
        {{ exact('daily_seats.fee * rates.fx_rate') }} as spend
    from daily_seats
    asof left join {{ ref('int_exchange_rates') }} as rates
        on daily_seats.currency = rates.currency and daily_seats.usage_date >= rates.rate_date
),

days as (
    select
        usage_date,
        vendor,
        account,
        sum(seats) as seats,
        sum(spend) as spend
    from priced
    group by all
),

months as (
    select
        date_trunc('month', usage_date)::date as month_start,
        vendor,
        account,
        arg_max(seats, usage_date)::bigint as seats,
        {{ exact('sum(spend)') }} as spend
    from days
    group by all
),

staff as (
    select
        period_start as month_start,
        vendor,
        account,
        active_users,
        is_complete
    from {{ ref('fct_active_users') }}
    where period_type = 'month' and population = 'staff'
)

select
    months.*,
    build.reporting_currency,
    staff.active_users,
    greatest(months.seats - staff.active_users, 0) as idle_seats,
    {{ divide('months.spend * idle_seats', 'months.seats') }} as idle_spend,
    staff.is_complete
from months
inner join staff using (month_start, vendor, account)
cross join {{ ref('dim_build') }} as build
