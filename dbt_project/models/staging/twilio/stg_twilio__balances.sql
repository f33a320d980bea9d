-- A subaccount draws on its parent's balance, which is published once: as the parent's.

select
    {{ utc('observed_at') }} as observed_at,
    'twilio' as vendor,
    account,
    upper(currency) as currency,
    balance
from {{ source('twilio', 'balance') }}
where balance is not null and currency != '' and coalesce(account_sid, sid) = sid
