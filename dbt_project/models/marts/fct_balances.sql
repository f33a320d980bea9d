with snapshots as (
    {{ each_vendor('balances') }}
),

with_state as (
    select
        *,
        row(
            observed_at::date, balance, is_paused, expires_at, tier, rate_per_minute, monthly_budget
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
    observed_at = max(observed_at) over (partition by vendor, account) as is_latest
from changes
