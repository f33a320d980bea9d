select
    {{ utc('observed_at') }} as observed_at,
    'yappr' as vendor,
    account,
    upper(coalesce(currency, 'USD')) as currency,
    balance_cents * 0.01 as balance,
    is_suspended as is_paused,
    monthly_budget_cents * 0.01 as monthly_budget
from {{ source('yappr', 'billing') }}
