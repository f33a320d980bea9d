-- Each day of a minimum commitment in each scenario, with the use that counts towards it.
-- While a period runs, actual use so far is held against the days loaded so far.

with fees as (
    select
        *,
        'cost' as subject
    from {{ ref('int_subscription_days') }}
    where fee_type = 'minimum'
),

used as (
    select * from {{ ref('int_scenario_use') }}
    union all by name
    select
        * rename (currency as unit, cost as amount),
        'cost' as subject,
        cost is null as has_unpriced_use
    from {{ ref('int_overage_cost') }}
),

days as (
    select
        fees.*,
        scenarios.scenario,
        coverage.state,
        scenarios.scenario = 'forecast' and to_come.usage_date is not null as is_projected,
        scenarios.scenario = 'actual'
        and max(fees.usage_date) over whole_period >= {{ today() }} as is_running,
        max(coverage.usage_date) over whole_period as loaded_to
    from fees
    cross join {{ ref('int_scenarios') }} as scenarios
    left join {{ ref('fct_coverage') }} as coverage using (usage_date, vendor, account, subject)
    left join {{ ref('int_days_to_come') }} as to_come using (usage_date, vendor, account, subject)
    window whole_period as (partition by fees.vendor, fees.account, fees.period_start)
)

select
    days.*,
    not days.is_running or coalesce(days.usage_date <= days.loaded_to, false) as is_held,
    coalesce(sum(used.amount) filter (where used.unit = days.currency), 0) as spent,
    (
        days.state = 'complete' or days.is_projected
        or days.is_running and days.usage_date = days.loaded_to
    ) is true as is_loaded,
    bool_or(used.has_unpriced_use or used.unit != days.currency and used.amount != 0) is not true
        as is_comparable
from days
left join used using (scenario, usage_date, vendor, account, subject)
group by all
