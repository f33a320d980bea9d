with raw_totals as (
    select
        account,
        day as usage_date,
        total_cost + sms_cost as metered_value,
        calls,
        minutes as call_minutes,
        sms_count as sms
    from {{ source('staffify', 'usage') }}
    where scope = 'account'
),

{{ tie_out('staffify') }}
