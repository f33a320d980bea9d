-- How far a month's cost is known, for each vendor and, with a NULL vendor, for all.

{{ config(materialized='table') }}

with days as (
    select * from {{ ref('int_expected_days') }}
    union all by name
    select * from {{ ref('int_unread_days') }}
)

select
    date_trunc('month', usage_date)::date as month_start,
    vendor,
    count(state) > 0 as is_known_in_part,
    {{ is_known_so_far('usage_date', 'state') }} as is_known_so_far,
    is_known_so_far and last_day(month_start) < {{ today() }} as is_complete
from days
group by grouping sets ((month_start), (month_start, vendor))
having grouping(vendor) = 1 or vendor is not null
