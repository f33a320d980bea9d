with cost as (
    select * from {{ ref('int_daily_cost') }}
)

select
    'stale_vendor' as alert_type,
    vendor,
    account,
    3 as severity,
    concat(
        'is stale: ',
        coalesce('its data ends on ' || data_through, 'it has never been loaded'), '.',
        ' Last error: ' || last_error
    ) as message
from {{ ref('dim_account') }}
where is_stale

union all by name

select
    'unread_bill' as alert_type,
    path as subject,
    2 as severity,
    'A bill cannot be counted as it is now. ' || split_part(min(message), chr(10), 1) as message
from {{ source('bills', 'problems') }}
group by path

union all by name

select
    'stale_exchange_rate' as alert_type,
    currency as subject,
    2 as severity,
    format(
        '{} cost up to {} is converted at the rate of {}.',
        currency, max(usage_date), max(fx_rate_date)
    ) as message
from cost
where usage_date - fx_rate_date > {{ var('stale_rate_days') }}
group by currency

union all by name

select
    'unpriced_use' as alert_type,
    vendor,
    account,
    product as subject,
    2 as severity,
    format(
        'has no known cost for {} on {} up to {}. Totals leave it out.',
        coalesce(product, 'some use'), {{ days_text('count(distinct usage_date)') }},
        max(usage_date)
    ) as message
from cost
where has_unpriced_use
group by vendor, account, product
