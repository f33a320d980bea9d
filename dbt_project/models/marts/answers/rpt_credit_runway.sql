with owners as (
    select * from {{ ref('int_balance_owners') }}
),

balances as (
    select
        balances.*,
        owners.balance_owner
    from {{ ref('fct_balances') }} as balances
    inner join owners using (vendor, account)
    where balances.is_latest
),

next_week as (
    select * from {{ ref('int_days_to_come') }}
    where subject = 'cost' and usage_date - {{ today() }} between 1 and 7
),

-- The projected use of every key that draws on a balance. Rent is not taken from the credit.
pace as (
    select
        owners.vendor,
        owners.balance_owner,
        if(
            bool_or(accounts.is_configured and next_week.usage_date is null)
            or count(next_week.usage_date) = 0,
            null,
            coalesce(sum(projected.expected) filter (where projected.unit = balances.currency), 0)
        ) as weekly_spend
    from owners
    inner join {{ ref('dim_account') }} as accounts using (vendor, account)
    left join next_week using (vendor, account)
    left join {{ ref('int_projected_use') }} as projected
        using (usage_date, vendor, account, subject)
    inner join balances
        on owners.vendor = balances.vendor and owners.balance_owner = balances.account
    group by all
)

select
    balances.vendor,
    balances.account,
    balances.balance_date,
    balances.currency,
    balances.balance,
    {{ divide('pace.weekly_spend', '7') }} as daily_spend,
    if(
        pace.weekly_spend is null, null,
        least(
            {{ divide('greatest(balances.balance, 0) * 7', 'pace.weekly_spend') }},
            if(
                balances.expires_at is null, null,
                greatest(balances.expires_at::date - balances.balance_date, 0)
            )
        )
    )::decimal(28, 12) as days_left,
    if(days_left < 3650, balances.balance_date + floor(least(days_left, 3650))::integer, null)
        as runs_out_on,
    balances.is_paused,
    balances.expires_at,
    -- Staffify invoices this tier, and never pauses it for want of credit.
    coalesce(balances.tier != 'enterprise', true) as is_prepaid,
    balances.balance_owner
from balances
inner join pace using (vendor, balance_owner)
