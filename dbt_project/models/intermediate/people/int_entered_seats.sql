-- The seats in subscriptions.csv against the people active. Products that run at the same time are
-- taken to be for the same people, as an add-on is.

with spans as (
    select
        month_start,
        vendor,
        account,
        product,
        seats,
        max(usage_date) as final_day,
        {{ exact('sum(spend)') }} as spend
    from {{ ref('int_seat_days') }}
    group by all
),

-- A seat is idle only if nobody can have been missed.
idle as (
    select
        spans.*,
        staff.active_users,
        staff.is_known_so_far,
        case
            when staff.active_users >= spans.seats then 0
            when staff.is_known_so_far then spans.seats - staff.active_users
        end as idle_seats,
        if(idle_seats = 0, 0, {{ divide('spans.spend * idle_seats', 'spans.seats') }}) as idle_spend
    from spans
    left join {{ ref('int_seat_use') }} as staff using (month_start, vendor, account)
)

select
    idle.month_start,
    idle.vendor,
    idle.account,
    arg_max(idle.seats, (idle.final_day, idle.seats))::bigint as seats,
    {{ exact('sum(idle.spend)') }} as spend,
    idle.active_users,
    arg_max_null(idle.idle_seats, (idle.final_day, idle.seats))::bigint as idle_seats,
    {{ exact('if(count(idle.idle_spend) = count(*), sum(idle.idle_spend), null)') }} as idle_spend,
    idle.is_known_so_far is true and last_day(idle.month_start) < {{ today() }} as is_complete
from idle
group by all
