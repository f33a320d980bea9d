-- The one projection. A day to come is like the latest typical day of its weekday or, while there
-- is none, like the latest weekday or weekend day. What it has used so far is not still to come.

{{ config(materialized='table') }}

with matched as (
    select
        days.*,
        typical.unit,
        typical.usage_date as like_date,
        greatest(typical.amount, 0) as expected
    from {{ ref('int_days_to_come') }} as days
    inner join {{ ref('int_typical_days') }} as typical using (vendor, account, subject)
    qualify row_number() over (
        partition by days.usage_date, days.vendor, days.account, typical.unit
        order by
            isodow(typical.usage_date) = isodow(days.usage_date) desc,
            (isodow(typical.usage_date) > 5) = (isodow(days.usage_date) > 5) desc,
            typical.usage_date desc
    ) = 1
),

so_far as (
    select * from {{ ref('int_day_to_day_use') }}
)

select
    matched.*,
    {{ exact('greatest(matched.expected - coalesce(so_far.amount, 0), 0)') }} as to_come
from matched
left join so_far using (usage_date, vendor, account, subject, unit)
