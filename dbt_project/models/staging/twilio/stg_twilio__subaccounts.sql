-- Each loaded subaccount whose parent is loaded too. Its use is paid from the parent's balance.

with parents as (
    select distinct
        account,
        sid
    from {{ source('twilio', 'usage_records') }}
)

select distinct
    'twilio' as vendor,
    owners.account,
    parents.account as parent_account
from {{ source('twilio', 'accounts') }} as owners
inner join parents on owners.owner_account_sid = parents.sid
where owners.owner_account_sid != owners.sid
