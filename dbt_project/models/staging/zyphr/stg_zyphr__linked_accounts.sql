-- The latest snapshot of all accounts of a credential's owner: a row for the whole, and one each.

with latest as (
    select * from {{ source('zyphr', 'user_aggregate') }}
    qualify rank() over (partition by account order by observed_at desc) = 1
)

select * replace ({{ utc('observed_at') }} as observed_at) from latest
