{{ config(severity='warn') }}

with loaded as (
    select distinct
        account,
        sid
    from {{ source('twilio', 'usage_records') }}
)

select loaded.account
from loaded
anti join {{ source('twilio', 'accounts') }} using (account, sid)
where (select count(*) from loaded as others) > 1
