select
    'free_tier_limit' as alert_type,
    vendor,
    account,
    metric as subject,
    3 as severity,
    format(
        'blocks sending on its owner''s free accounts, which have used {:,} of {:,} {}.',
        free_used, free_tier_limit, metric
    ) as message
from {{ ref('stg_zyphr__free_tier') }}
-- The limits are monthly.
where is_blocked and observed_at >= date_trunc('month', {{ today() }})
