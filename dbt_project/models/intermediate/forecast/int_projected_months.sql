-- A charge for a month comes again as it last was, unless this month's bill has it already. Where
-- this month's rows stop short of its end, the days that are left come at the earlier month's rate,
-- or are unknown in a monthly bill's first month. So is the rest of a row of use that runs to the
-- month's end: it is only the month so far, unless it equals the earlier month's, as a fee does.

{{ config(materialized='table') }}

with accounts as (
    select * from {{ ref('int_forecast_bills') }}
),

-- In a list of whole months, a dated row of use stands for its month.
charges as (
    select * from {{ ref('stg_bills__other_charges') }}
    where
        lasts_up_to = 'month'
        and charge_category in ('usage', 'subscription', 'purchase')
        and not is_one_off
    union all by name
    select charges.* replace (last_day(charges.usage_date) as last_day)
    from {{ ref('stg_bills__charges') }} as charges
    inner join accounts using (vendor, account)
    where
        accounts.rhythm = 'monthly'
        and charges.lasts_up_to = 'day'
        and charges.charge_category = 'usage'
        and charges.usage_date >= date_trunc('month', {{ today() }}) - interval 3 month
),

-- Beside daily use, each product's charge arrives in its own time. A monthly bill arrives whole.
dated as (
    select
        charges.*,
        accounts.this_month,
        accounts.like_month,
        accounts.rhythm,
        date_trunc('month', coalesce(charges.first_day, charges.usage_date))::date as month_start,
        if(accounts.rhythm = 'daily', charges.product, null) as arrives_with,
        max(charges.last_day) filter (where month_start = accounts.this_month) over (
            partition by vendor, account, arrives_with
        ) as billed_to
    from charges
    inner join accounts using (vendor, account)
),

due as (
    select
        *,
        day(last_day(this_month)) as month_days,
        coalesce(last_day(this_month) - billed_to, month_days) as days_left,
        this_month + least(day(coalesce(first_day, usage_date)), month_days)::integer - 1
            as due_date
    from dated
    where month_start = coalesce(like_month, if(rhythm = 'daily', null, this_month))
),

still_running as (
    select
        {{ today() }} as usage_date,
        vendor,
        account,
        arrives_with as product,
        charge_category,
        'reported' as basis,
        currency
    from dated
    where charge_category = 'usage' and billed_to >= last_day(this_month)
    group by all
    having
        sum(if(month_start = this_month, cost, 0))
        not in (0, sum(if(month_start = like_month, cost, 0)))
)

select
    greatest(due_date, {{ today() }}) as usage_date,
    vendor,
    account,
    project,
    product,
    charge_category,
    user_email,
    tagged_team,
    'reported' as basis,
    currency,
    sum({{ portion('cost', 'days_left', 'month_days') }})
    filter (where month_start = like_month)::decimal(28, 12) as cost
from due
where days_left > 0
group by all
union all by name
select * from still_running
