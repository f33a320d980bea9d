-- One row a subscription and billing period, up to the one that holds this month's end. Periods
-- count from `billed_on` or else from the first day, and a row that goes on from another of the
-- same product, with no gap, keeps its periods. A one-time fee has one period: its own days.

with subscriptions as (
    select
        *,
        fee * if(fee_type = 'per_seat', seats, 1) as period_fee,
        case period when 'yearly' then 12 when 'quarterly' then 3 else 1 end as months,
        billed_on is null
        and lag(last_day) over in_order + 1 = first_day
        and lag(period) over in_order = period as goes_on
    from {{ source('inputs', 'subscriptions') }}
    where period != 'once'
    window in_order as (partition by vendor, account, product order by first_day)
),

anchored as (
    select
        *,
        last_value(if(goes_on, null, coalesce(billed_on, first_day)) ignore nulls) over (
            partition by vendor, account, product order by first_day
        ) as anchor
    from subscriptions
),

numbered as (
    select
        *,
        unnest(generate_series(
            datediff('month', anchor, first_day) // months - 1,
            datediff('month', anchor, {{ today() }}) // months
        )) as n
    from anchored
),

periods as (
    select
        * exclude (goes_on, anchor, n),
        (anchor + to_months(n * months))::date as period_start,
        (anchor + to_months((n + 1) * months))::date - 1 as period_end
    from numbered
    union all by name
    select
        *,
        fee * if(fee_type = 'per_seat', seats, 1) as period_fee,
        first_day as period_start,
        coalesce(last_day, first_day) as period_end
    from {{ source('inputs', 'subscriptions') }}
    where period = 'once'
)

select
    * replace (
        greatest(first_day, period_start) as first_day, least(last_day, period_end) as last_day
    )
from periods
where period_end >= first_day and period_start <= least(last_day, last_day({{ today() }}))
