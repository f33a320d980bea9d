-- The units beyond a plan's limit, on the day that they were used. The vendor's forecast plays no
-- part. In ours, the latest plan goes on in monthly periods.

with plans as (
    select * from {{ ref('stg_zyphr__plan_periods') }}
),

latest as (
    select * from plans
    qualify period_start = max(period_start) over (partition by vendor, account)
),

periods as (
    select
        plans.*,
        scenarios.scenario
    from plans
    cross join {{ ref('int_scenarios') }} as scenarios
    union all by name
    select
        latest.* replace (
            (latest.period_end + 1 + to_months(later.n))::date as period_start,
            (latest.period_end + 1 + to_months(later.n + 1))::date - 1 as period_end,
            0 as used
        ),
        'forecast' as scenario
    from latest
    cross join generate_series(0, datediff('month', latest.period_end, {{ today() }})) as later (n)
),

days as (
    select
        * rename (metric as unit),
        unnest(generate_series(period_start, period_end, interval 1 day))::date as usage_date
    from periods
    where plan_limit is not null
),

running as (
    select
        days.*,
        days.usage_date >= least(days.observed_on, days.period_end) as is_since_snapshot,
        sum(coalesce(volumes.amount, 0)) over (
            partition by days.scenario, days.vendor, days.account, days.unit, days.period_start
            order by days.usage_date
        ) as daily_total
    from days
    left join {{ ref('int_scenario_use') }} as volumes
        using (scenario, usage_date, vendor, account, unit)
),

-- Whatever the vendor's counter has above the daily figures, which for active users is all of
-- it, is put on the day of the snapshot.
beyond as (
    select
        *,
        greatest(used - min(daily_total) filter (where is_since_snapshot) over whole_period, 0)
            as undated,
        greatest(daily_total + if(is_since_snapshot, undated, 0) - plan_limit, 0) as units_so_far
    from running
    window whole_period as (partition by scenario, vendor, account, unit, period_start)
)

select
    scenario,
    usage_date,
    vendor,
    account,
    unit as metric,
    units_so_far - lag(units_so_far, 1, 0) over (
        partition by scenario, vendor, account, unit, period_start order by usage_date
    ) as units
from beyond
qualify units != 0
