with owners as (
    select * from {{ ref('int_balance_owners') }}
),

-- The newest balance that any of its keys has seen.
balances as (
    select
        balances.* exclude (account),
        owners.balance_owner,
        list(balances.account) over whole as accounts,
        -- Staffify invoices this tier, and never pauses it for want of credit.
        coalesce(balances.tier != 'enterprise', true) as is_prepaid
    from {{ ref('fct_balances') }} as balances
    inner join owners using (vendor, account)
    where balances.is_latest
    window whole as (partition by balances.vendor, owners.balance_owner)
    qualify row_number() over (whole order by balances.observed_at desc, balances.account asc) = 1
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
    inner join balances using (vendor, balance_owner)
    inner join {{ ref('dim_account') }} as accounts using (vendor, account)
    left join next_week using (vendor, account)
    left join {{ ref('int_projected_use') }} as projected
        using (usage_date, vendor, account, subject)
    group by all
)

select
    balances.vendor,
    unnest(balances.accounts) as account,
    balances.balance_date,
    balances.currency,
    balances.balance,
    {{ divide('pace.weekly_spend', '7') }} as daily_spend,
    if(
        pace.weekly_spend is null or not balances.is_prepaid, null,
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
    balances.is_prepaid,
    balances.balance_owner
from balances
inner join pace using (vendor, balance_owner)
