-- A message counts once, however many segments it was billed as.

with usage as (
    select
        usage_date,
        vendor,
        account,
        sum(events) filter (where category = 'calls') as calls,
        sum(units) filter (where category = 'calls' and coalesce(usage_unit, 'minutes') = 'minutes')
            as call_minutes,
        sum(events) filter (where category = 'sms') as sms
    from {{ ref('stg_twilio__usage') }}
    group by all
)

unpivot usage on calls, call_minutes, sms into name metric value quantity
