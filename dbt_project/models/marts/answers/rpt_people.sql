with people as (
    select
        month_start,
        user_email,
        count(distinct vendor) as vendors
    from {{ ref('int_monthly_people') }}
    group by all
),

staff as (
    select distinct
        vendor,
        account
    from {{ ref('fct_active_users') }}
    where population = 'staff'
),

months as (
    select
        dates.month_start,
        {{ is_known_so_far('days.usage_date', 'coverage.state') }} as is_known_so_far
    from {{ ref('int_expected_days') }} as days
    semi join staff using (vendor, account)
    inner join {{ ref('dim_date') }} as dates on days.usage_date = dates.date_day
    left join {{ ref('fct_coverage') }} as coverage
        on
            days.usage_date = coverage.usage_date
            and days.vendor = coverage.vendor
            and days.account = coverage.account
            and coverage.subject = 'users'
    group by all
    having count(coverage.state) > 0
)

select
    months.month_start,
    count(people.user_email) as active_people,
    count(*) filter (where people.vendors > 1) as people_with_several_vendors,
    months.is_known_so_far and last_day(months.month_start) < {{ today() }} as is_complete,
    months.is_known_so_far
from months
left join people using (month_start)
group by all
