select
    {{ utc('observed_at') }} as observed_at,
    'staffify' as vendor,
    account,
    'EUR' as currency,
    balance,
    is_paused,
    {{ utc('credits_expire_at') }} as expires_at,
    tier,
    rate_per_minute
from {{ source('staffify', 'credits') }}
