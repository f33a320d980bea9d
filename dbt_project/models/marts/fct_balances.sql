with snapshots as (
    {{ each_vendor('balances') }}
),

with_state as (
    select
        *,
        row(
            observed_at::date, balance, is_paused, expires_at, tier, rate_per_minute,
            monthly_budget, monthly_spend, is_budget_reached, is_refilled, refill_amount,
            low_balance_threshold, concurrent_limit, updated_at
        ) as state
    from snapshots
),

-- A run that finds nothing changed on the same day adds no row.
changes as (
    select * from with_state
    qualify
        state is distinct from lag(state) over (partition by vendor, account order by observed_at)
)

select
    observed_at,
    observed_at::date as balance_date,
    vendor,
    account,
    currency,
    {{ exact('balance') }} as balance,
    is_paused,
    expires_at,
    tier,
    rate_per_minute,
    {{ exact('monthly_budget') }} as monthly_budget,
    observed_at = max(observed_at) over (partition by vendor, account) as is_latest,
    {{ exact('monthly_spend') }} as monthly_spend,
    is_budget_reached,
    is_refilled,
    {{ exact('refill_amount') }} as refill_amount,
    {{ exact('low_balance_threshold') }} as low_balance_threshold,
    concurrent_limit,
    updated_at
from changes
