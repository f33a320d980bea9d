-- A fee renews if its row goes on past the running period. Otherwise it ends with the row.

select
    periods.last_day + 1 as renews_on,
    periods.vendor,
    periods.account,
    periods.product,
    periods.period,
    periods.currency,
    next_rows.line is not null as is_renewing,
    {{ exact("next_rows.fee * if(next_rows.fee_type = 'per_seat', next_rows.seats, 1)") }} as fee
from {{ ref('int_subscription_periods') }} as periods
left join {{ source('inputs', 'subscriptions') }} as next_rows
    on
        periods.vendor = next_rows.vendor
        and periods.account = next_rows.account
        and periods.product = next_rows.product
        and {{ applies_on('periods.last_day + 1', 'next_rows') }}
where periods.period != 'once' and {{ today() }} between periods.first_day and periods.last_day
