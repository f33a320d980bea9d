-- The recent days that show how an account is used now. A run of unusual days that lasts until now
-- is a new level, and replaces all before it. A short one that is over is left out.

with days as (
    select
        *,
        count(*) over (partition by vendor, account, unit) as days_seen
    from (
        select * from {{ ref('int_recent_use') }}
        qualify bool_or(amount > 0) over (partition by vendor, account, unit order by usage_date)
    ) as since_use_began
),

numbered as (
    select
        *,
        row_number() over (partition by vendor, account, unit order by usage_date)
        - row_number() over (partition by vendor, account, unit, direction order by usage_date)
            as run,
        usage_date = max(usage_date) over (partition by vendor, account, unit) as is_latest
    from days
    where direction is not null
),

runs as (
    select
        vendor,
        account,
        unit,
        min(usage_date) as first_day,
        max(usage_date) as final_day,
        bool_or(is_latest) and count(*) >= least(2, max(days_seen)) as is_new_level,
        count(*) < 5 and not is_new_level as is_passing
    from numbered
    where direction != 0
    group by vendor, account, unit, direction, run
    -- With more than four, use has no weekly pattern, and every day is as typical as another.
    qualify count(*) over (partition by vendor, account, unit) <= 4
)

select days.* exclude (direction, days_seen)  -- noqa: RF02
from days
anti join runs
    on
        days.vendor = runs.vendor
        and days.account = runs.account
        and days.unit = runs.unit
        and (
            runs.is_new_level and days.usage_date < runs.first_day
            or runs.is_passing and days.usage_date between runs.first_day and runs.final_day
        )
