-- Limits and active users are known only from snapshots. A day's overage needs its period's limits,
-- all the period's earlier days and, if active users are limited, a count from that day or later.

with periods as (
    select
        account,
        period_start,
        min(period_end) as period_end,
        min(observed_on) filter (where metric = 'mau' and plan_limit is not null) as counted_on
    from {{ ref('stg_zyphr__plan_periods') }}
    group by all
),

days as (
    select
        day as usage_date,
        vendor,
        account,
        loaded_on > day as is_whole
    from {{ source('usagemart', 'loaded_days') }}
    where vendor = 'zyphr' and feed = 'daily'
),

unknown_overage as (
    select
        days.* exclude (is_whole),  -- noqa: RF02
        'cost' as subject,
        'partial' as state
    from days
    left join periods
        on
            days.account = periods.account
            and days.usage_date between periods.period_start and periods.period_end
    qualify
        periods.period_start is null
        or days.usage_date > periods.counted_on
        or count_if(days.is_whole) over (
            partition by days.account, periods.period_start order by days.usage_date
        ) <= days.usage_date - periods.period_start
),

uncounted_users as (
    select
        days.* exclude (is_whole),  -- noqa: RF02
        'users' as subject,
        null as state
    from days
    anti join {{ ref('stg_zyphr__active_users') }} as counts
        on
            days.account = counts.account
            and days.usage_date between counts.period_start and counts.period_end
            and days.usage_date <= counts.observed_at::date
)

select * from unknown_overage
union all by name
select * from uncounted_users
