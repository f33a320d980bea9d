select
    {{ utc('now()') }} as built_at,
    built_at + to_seconds(stale_after_hours * 3600) as stale_at,
    reporting_currency,
    is_simulated
from {{ source('usagemart', 'settings') }}
