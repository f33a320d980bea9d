{{ config(materialized='table') }}

with daily as (
    select
        day as usage_date,
        'zyphr' as vendor,
        account,
        emails,
        push,
        sms,
        auth as auth_events
    from {{ source('zyphr', 'daily') }}
)

unpivot daily on emails, push, sms, auth_events into name metric value quantity
