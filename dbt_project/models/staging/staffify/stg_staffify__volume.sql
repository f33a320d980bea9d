{{ config(materialized='table', meta={'rebuild_by': 'usage_date'}) }}

with usage as (
    select * exclude (voice_cost, sms_cost) from {{ ref('stg_staffify__usage') }}
)

unpivot usage on calls, call_minutes, sms into name metric value quantity
