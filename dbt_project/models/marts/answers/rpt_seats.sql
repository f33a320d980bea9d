-- Seats are those in subscriptions.csv or, in a month with none there, those that the API lists.

with entered as (
    select * from {{ ref('int_entered_seats') }}
),

seat_products as (
    select
        vendor,
        product
    from {{ ref('int_listed_seats') }}
),

known_months as (
    select
        month_start,
        vendor
    from {{ ref('int_month_coverage') }}
    where is_known_so_far and vendor is not null
),

fees as (
    select
        date_trunc('month', usage_date)::date as month_start,
        vendor,
        account,
        {{ exact('sum(spend)') }} as spend
    from {{ ref('int_daily_cost') }}
    where
        charge_category = 'subscription'
        and (basis = 'configured' or (vendor, product) in (from seat_products))
    group by all
    having (month_start, vendor) in (from known_months)
),

listed as (
    select
        month_start,
        vendor,
        account,
        count(*) as seats,
        count(*) filter (where not is_idle) as seen,
        if(count(is_idle) = seats, seats - seen, null) as idle_seats
    from {{ ref('rpt_seat_holders') }}
    where is_listed
    group by month_start, vendor, account
),

months as (
    select * from entered
    union all by name
    select
        listed.month_start,
        listed.vendor,
        listed.account,
        listed.seats,
        fees.spend,
        if(coverage.vendor is null, null, listed.seen) as active_users,
        listed.idle_seats,
        {{ divide('fees.spend * listed.idle_seats', 'listed.seats') }} as idle_spend,
        coverage.is_known_so_far is true and last_day(listed.month_start) < {{ today() }}
            as is_complete
    from listed
    anti join entered using (month_start, vendor, account)
    left join fees using (month_start, vendor, account)
    left join {{ ref('int_user_coverage') }} as coverage using (month_start, vendor, account)
),

idle as (
    select
        month_start,
        vendor,
        account,
        string_agg(user_email, ', ' order by user_email) as idle_holders
    from {{ ref('rpt_seat_holders') }}
    where is_idle
    group by all
)

select
    months.*,
    build.reporting_currency,
    idle.idle_holders
from months
cross join {{ ref('dim_build') }} as build
left join idle using (month_start, vendor, account)
