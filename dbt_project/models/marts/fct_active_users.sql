with counts as (
    select
        * rename (usage_date as period_start),
        'day' as period_type
    from {{ ref('int_daily_staff') }}
    union all by name
    select
        * rename (week_start as period_start),
        'week' as period_type
    from {{ ref('int_weekly_staff') }}
    union all by name
    select
        * rename (month_start as period_start),
        'month' as period_type
    from {{ ref('int_monthly_staff') }}
),

end_users as (
    select * from {{ ref('stg_zyphr__active_users') }}
    where is_total
),

-- The covered days are the spine: an idle day counts 0, and an unknown one has no row.
days as (
    select * from {{ ref('fct_coverage') }}
    where subject = 'users'
),

period_types as (
    select * from (
        values ('day', interval 1 day), ('week', interval 1 week), ('month', interval 1 month)
    ) as t (period_type, length)
),

days_in_periods as (
    select
        days.*,
        period_types.period_type,
        date_trunc(period_types.period_type, days.usage_date)::date as period_start,
        (period_start + period_types.length)::date - 1 as period_end
    from days
    anti join end_users using (vendor, account)
    cross join period_types
),

staff as (
    select
        periods.period_type,
        periods.period_start,
        periods.period_end,
        periods.vendor,
        periods.account,
        'staff' as population,
        coalesce(counts.active_users, 0) as active_users,
        coalesce(counts.engaged_users, 0) as engaged_users,
        count(*) filter (where periods.state = 'complete')
        > periods.period_end - periods.period_start as is_complete
    from days_in_periods as periods
    left join counts using (period_type, period_start, vendor, account)
    group by
        periods.period_type, periods.period_start, periods.period_end, periods.vendor,
        periods.account, counts.active_users, counts.engaged_users
)

select * from staff
union all by name
select
    'billing_period' as period_type,
    end_users.period_start,
    end_users.period_end,
    end_users.vendor,
    end_users.account,
    'end_users' as population,
    end_users.active_users,
    (
        select count(*)
        from days
        where
            days.state = 'complete'
            and days.vendor = end_users.vendor
            and days.account = end_users.account
            and days.usage_date between end_users.period_start and end_users.period_end
    ) > end_users.period_end - end_users.period_start as is_complete
from end_users
