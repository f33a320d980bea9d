-- Each billing period's limits. A change of plan can start a period early, which ends the last.

select
    vendor,
    account,
    metric,
    period_start,
    least(period_end, lead(period_start) over in_order - 1) as period_end,
    observed_at::date as observed_on,
    used,
    plan_limit
from {{ ref('stg_zyphr__plan_usage') }}
window in_order as (partition by vendor, account, metric order by period_start)
