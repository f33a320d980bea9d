-- Whose balance each account draws on: its own, its parent's, or its organization's. No answer of
-- Staffify names that, so keys are of one if in the last month they saw the same balance, changed
-- at the same time.

with balances as (
    select * from {{ ref('fct_balances') }}
    qualify balance_date > max(balance_date) over (partition by vendor, account) - 31
)

select
    own.vendor,
    own.account,
    least(own.account, min(other.account)) as balance_owner
from balances as own
left join balances as other
    on
        own.vendor = other.vendor
        and own.balance_date = other.balance_date
        and own.balance = other.balance
        and own.updated_at = other.updated_at
group by own.vendor, own.account
union all
select
    vendor,
    account,
    children.parent_account as balance_owner
from {{ ref('stg_twilio__subaccounts') }} as children
anti join balances using (vendor, account)
