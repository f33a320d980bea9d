-- Days on which an account's use cost far more than is usual for that weekday. Fees, overage and
-- monthly charges are left out: they jump by design. Medians keep one spike from hiding the next.

with usage as (
    select
        used.usage_date,
        used.vendor,
        used.account,
        sum({{ exact('used.amount * rates.fx_rate') }}) as spend
    from {{ ref('int_day_to_day_use') }} as used
    left join {{ ref('int_daily_rates') }} as rates
        on used.usage_date = rates.usage_date and used.unit = rates.currency
    where used.subject = 'cost'
    group by all
),

-- Any loaded day can be a spike, but only a complete one with a price shows what is usual.
days as (
    select
        coverage.usage_date,
        coverage.vendor,
        coverage.account,
        {{ exact('if(usage.vendor is null, 0, usage.spend)') }} as day_spend,
        if(coverage.state = 'complete', day_spend, null) as known
    from {{ ref('fct_coverage') }} as coverage
    left join usage using (usage_date, vendor, account)
    where coverage.subject = 'cost'
),

history as (
    select
        * rename (day_spend as spend),
        count(known) over same_weekday as weeks_seen,
        median(known) over same_weekday as weekday_median,
        mad(known) over same_weekday as weekday_deviation,
        median(known) over eight_weeks as overall_median,
        coalesce(median(nullif(known, 0)) over eight_weeks, 0) as busy_day_median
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
-- An account that is mostly idle is expected to have its usual busy day, if it has any.
expected as (
    select
        *,
        greatest(median(known / nullif(weekday_median, 0)) over last_week, 1) as growth,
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
