with balances as (
    select * from {{ ref('fct_balances') }}
    where is_latest
),

-- The last 14 whole days. Rent is not taken from the credit.
samples as (
    select
        vendor,
        account,
        greatest(data_from, data_through - 14) as first_day,
        data_through - 1 as final_day
    from {{ ref('dim_account') }}
),

burn as (
    select
        cost.vendor,
        cost.account,
        cost.currency,
        sum(cost.cost) as spent,
        any_value(samples.final_day - samples.first_day + 1) as days
    from {{ ref('int_daily_cost') }} as cost
    inner join samples using (vendor, account)
    where
        cost.usage_date between samples.first_day and samples.final_day
        and cost.basis = 'reported'
        and cost.charge_category = 'usage'
    group by all
    having sum(cost.cost) > 0
)

select
    balances.vendor,
    balances.account,
    balances.balance_date,
    balances.currency,
    balances.balance,
    {{ divide('burn.spent', 'burn.days') }} as daily_spend,
    {{ divide('greatest(balances.balance, 0) * burn.days', 'burn.spent') }} as days_left,
    if(days_left < 3650, balances.balance_date + floor(least(days_left, 3650))::integer, null)
        as runs_out_on,
    balances.is_paused,
    balances.expires_at,
    -- Staffify invoices this tier, and never pauses it for want of credit.
    coalesce(balances.tier != 'enterprise', true) as is_prepaid
from balances
left join burn using (vendor, account, currency)
