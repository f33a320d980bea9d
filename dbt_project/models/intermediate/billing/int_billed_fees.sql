-- A fee is billed in advance, on the first of its days in a period. If another row takes over
-- within the period, it was billed to the period's end, and the rest is credited on that day.

with periods as (
    select
        *,
        period_end - period_start + 1 as period_days,
        lead(first_day) over (
            partition by vendor, account, product, period_start order by first_day
        ) = last_day + 1 as is_replaced
    from {{ ref('int_subscription_periods') }}
    where fee_type != 'minimum'
),

shares as (
    select
        *,
        {{ divide('period_fee * (first_day - period_start)', 'period_days') }} as before_first,
        {{ divide('period_fee * (last_day - period_start + 1)', 'period_days') }} as through_last
    from periods
),

entries as (
    select
        *,
        first_day as billed_day,
        if(is_replaced, period_fee, through_last) - before_first as amount
    from shares
    union all
    select
        *,
        last_day + 1 as billed_day,
        through_last - period_fee as amount
    from shares
    where is_replaced
)

select
    billed_day as billed_on,
    vendor,
    account,
    product,
    'subscription' as charge_category,
    'configured' as basis,
    billed_day as covers_from,
    if(is_replaced, period_end, last_day) as covers_to,
    period = 'once' as is_one_time,
    currency,
    amount as billed_cost
from entries
