-- The last day of each account that inputs/ended.csv names. Its own line comes before its vendor's.

with accounts as (
    select distinct
        vendor,
        account
    from {{ source('bills', 'coverage') }}
)

select
    accounts.vendor,
    accounts.account,
    arg_max(ended.last_day, ended.account is not null) as ended_on
from accounts
inner join {{ source('inputs', 'ended') }} as ended on {{ same_account('accounts', 'ended') }}
where ended.project is null
group by all
