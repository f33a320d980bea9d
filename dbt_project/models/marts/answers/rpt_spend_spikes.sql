-- Days on which an account's use cost far more than is usual for that weekday. Fees, rent and
-- overage are left out, because they jump by design. Medians keep one spike from hiding the next.

with usage as (
    select
        usage_date,
        vendor,
        account,
        sum(spend) as spend
    from {{ ref('int_daily_cost') }}
    where basis = 'reported' and charge_category = 'usage'
    group by all
),

loaded as (
    select distinct
        day as usage_date,
        vendor,
        account
    from {{ source('usagemart', 'loaded_days') }}
),

days as (
    select
        loaded.*,
        {{ exact('coalesce(usage.spend, 0)') }} as spend
    from loaded
    left join usage using (usage_date, vendor, account)
),

history as (
    select
        *,
        count(*) over same_weekday as weeks_seen,
        median(spend) over same_weekday as weekday_median,
        mad(spend) over same_weekday as weekday_deviation,
        median(spend) over eight_weeks as overall_median,
        median(nullif(spend, 0)) over eight_weeks as busy_day_median
    from days
    window
        same_weekday as (
            partition by vendor, account, isodow(usage_date) order by usage_date
            range between interval 56 day preceding and interval 1 day preceding
        ),
        eight_weeks as (
            partition by vendor, account order by usage_date
            range between interval 56 day preceding and interval 1 day preceding
        )
),

-- When the whole last week ran above its weekdays' medians, that is growth, and raises the bar.
-- An account that is mostly idle is expected to have its usual busy day.
expected as (
    select
        *,
        greatest(median(spend / nullif(weekday_median, 0)) over last_week, 1) as growth,
        if(overall_median > 0, weekday_median, busy_day_median) * growth as expected_spend
    from history
    window last_week as (
        partition by vendor, account order by usage_date
        range between interval 7 day preceding and interval 1 day preceding
    )
)

select
    expected.usage_date,
    expected.vendor,
    expected.account,
    build.reporting_currency,
    expected.spend,
    {{ exact('round(expected.expected_spend, 2)') }} as expected_spend
from expected
cross join {{ ref('dim_build') }} as build
where
    expected.weeks_seen >= 3
    and expected.spend > expected.expected_spend * {{ var('spike_ratio') }}
    and expected.spend - expected.expected_spend > greatest(
        -- Four standard deviations, as estimated from the median deviation.
        4 * 1.4826 * expected.weekday_deviation,
        0.5 * expected.busy_day_median,
        {{ var('spike_least_excess') }}
    )
