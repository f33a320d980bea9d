-- Who each id is. Someone who left before the first load is known by the id alone.

{{ config(materialized='table') }}

with ids as (
    select
        used.account,
        used.user_id,
        users.email as address
    from {{ ref('stg_openai__user_ids') }} as used
    left join {{ source('openai', 'users') }} as users
        on used.account = users.account and used.user_id = users.id
    anti join {{ source('openai', 'service_accounts') }} as services on used.user_id = services.id
    where users.is_service_account is not true and not starts_with(used.user_id, 'svc_acct')
)

select
    account,
    user_id,
    {{ person('openai', 'address', 'user_id') }} as user_email
from ids
