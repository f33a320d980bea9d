with activity as (
    select * from {{ ref('fct_user_activity') }}
),

end_users as (
    select * from {{ ref('stg_zyphr__active_users') }}
    where is_total
),

-- The loaded days of the raw table that names a vendor's users are the spine: an idle day counts
-- 0, and a day that is not loaded has no row.
days as (
    select
        vendor,
        account,
        day as usage_date
    from {{ source('usagemart', 'loaded_days') }}
    where
        vendor || '.' || feed in (
            'firebender.daily_usage', 'openai.completions', 'anthropic.claude_code'
        )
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
        count(distinct activity.user_email) filter (where activity.is_active) as active_users,
        count(distinct activity.user_email) filter (where activity.is_engaged) as engaged_users,
        count(distinct periods.usage_date) filter (where periods.usage_date < {{ today() }})
        > periods.period_end - periods.period_start as is_complete
    from days_in_periods as periods
    left join activity using (vendor, account, usage_date)
    group by
        periods.period_type, periods.period_start, periods.period_end, periods.vendor,
        periods.account
)

select * from staff
union all by name
select
    'billing_period' as period_type,
    period_start,
    period_end,
    vendor,
    account,
    'end_users' as population,
    active_users,
    observed_at::date >= period_end and period_end < {{ today() }} as is_complete
from end_users
