select
    {{ utc('observed_at') }} as observed_at,
    'staffify' as vendor,
    account,
    'EUR' as currency,
    balance,
    is_paused,
    {{ utc('credits_expire_at') }} as expires_at,
    tier,
    rate_per_minute,
    if(concurrent_limit >= 0, concurrent_limit, null) as concurrent_limit,
    {{ utc('updated_at') }} as updated_at
from {{ source('staffify', 'credits') }}
