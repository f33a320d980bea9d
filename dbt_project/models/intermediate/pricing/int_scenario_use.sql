-- Each day's use in each scenario.

with longer_to_come as (
    select * from {{ ref('int_projected_months') }}
    union all by name
    select * from {{ ref('int_spread_cost') }}
    where is_to_come
),

entries as (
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
    union all by name
    select
        * rename (currency as unit, cost as amount),
        'cost' as subject,
        cost is null as has_unpriced_use,
        'forecast' as scenario
    from longer_to_come
    where charge_category = 'usage'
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
