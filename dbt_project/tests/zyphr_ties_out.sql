with raw_totals as (
    select
        account,
        day as usage_date,
        emails,
        push,
        sms,
        auth as auth_events
    from {{ source('zyphr', 'daily') }}
),

{{ tie_out('zyphr') }}
