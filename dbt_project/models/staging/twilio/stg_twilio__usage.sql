-- One row a day, account and category. A parent's figures include its subaccounts', so those of
-- a subaccount that is loaded too are taken out of them.

with records as (
    select
        *,
        1 as sign
    from {{ source('twilio', 'usage_records') }}
),

loaded as (
    select distinct
        day,
        account,
        sid
    from records
),

subaccounts_taken_from_parents as (
    select records.* replace (parents.account as account, -1 as sign)
    from records
    inner join {{ source('twilio', 'accounts') }} as owners using (account, sid)
    inner join loaded as parents
        on records.day = parents.day and owners.owner_account_sid = parents.sid
    where owners.owner_account_sid != owners.sid
),

entries as (
    select * from records
    union all
    select * from subaccounts_taken_from_parents
)

select
    day as usage_date,
    'twilio' as vendor,
    account,
    category,
    -- An account has one currency, which not every row names.
    upper(coalesce(max(price_unit), max(max(price_unit)) over (partition by account))) as currency,
    max(usage_unit) as usage_unit,
    sum(sign * count) as events,
    sum(sign * usage) as units,
    if(count(price) filter (where sign = 1) > 0, sum(sign * price), null) as price
from entries
group by day, account, category
