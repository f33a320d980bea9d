select
    *,
    {{ divide('100 * used', 'plan_limit') }} as used_percent,
    case
        when used = 0 then null
        when used >= plan_limit then 'overage'
        when used >= plan_limit * 0.95 then 'critical'
        when used >= plan_limit * 0.80 then 'warning'
        when used >= plan_limit * 0.50 then 'info'
    end as alert_level,
    observed_at = max(observed_at) over (partition by vendor, account) as is_latest
from {{ ref('stg_zyphr__plan_usage') }}
