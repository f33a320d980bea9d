-- The people active in a month, on the days for which seats were paid. Only some vendors' APIs
-- tell who uses a seat.

with paid_days as (
    select distinct
        usage_date,
        date_trunc('month', usage_date)::date as month_start,
        vendor,
        account,
        'users' as subject
    from {{ ref('int_seat_days') }}
),

coverage as (
    select coverage.*
    from {{ ref('fct_coverage') }} as coverage
    inner join {{ ref('dim_vendor') }} as vendors using (vendor)
    where vendors.reports_seat_use
)

select
    paid_days.month_start,
    paid_days.vendor,
    paid_days.account,
    count(distinct activity.user_email) filter (where activity.is_active) as active_users,
    {{ is_known_so_far('paid_days.usage_date', 'coverage.state') }} as is_known_so_far
from paid_days
left join coverage using (usage_date, vendor, account, subject)
left join {{ ref('fct_user_activity') }} as activity using (usage_date, vendor, account)
group by all
having count(coverage.state) > 0
