-- One row a seat and day on which a load saw it held. An unpaid admin holds none.

with seen as (
    select distinct
        {{ utc('observed_at') }}::date as usage_date,
        account,
        id,
        email
    from {{ source('cursor', 'members') }}
    where is_removed is not true and role is distinct from 'free-owner'
)

select
    seen.usage_date,
    'cursor' as vendor,
    seen.account,
    null::varchar as product,
    min({{ person('cursor', 'seen.email', 'seen.id') }}) as user_email
from seen
group by seen.usage_date, seen.account, seen.id
