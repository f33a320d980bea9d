select
    {{ utc('observed_at') }} as observed_at,
    'yappr' as vendor,
    account,
    upper(coalesce(currency, 'USD')) as currency,
    balance_cents * 0.01 as balance,
    is_suspended as is_paused,
    monthly_budget_cents * 0.01 as monthly_budget,
    monthly_spend_cents * 0.01 as monthly_spend,
    monthly_budget_reached as is_budget_reached,
    auto_topup_enabled as is_refilled,
    auto_topup_amount_cents * 0.01 as refill_amount,
    low_balance_threshold_cents * 0.01 as low_balance_threshold
from {{ source('yappr', 'billing') }}
