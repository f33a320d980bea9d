-- Each day's use in each scenario.

with entries as (
    select
        used.*,
        scenarios.scenario
    from {{ ref('int_daily_use') }} as used
    cross join {{ ref('int_scenarios') }} as scenarios
    where used.charge_category = 'usage'
    union all by name
    select
        *,
        to_come as amount,
        false as has_unpriced_use,
        'forecast' as scenario
    from {{ ref('int_projected_use') }}
)

select
    scenario,
    usage_date,
    vendor,
    account,
    subject,
    unit,
    sum(amount) as amount,
    bool_or(has_unpriced_use) as has_unpriced_use
from entries
group by all
