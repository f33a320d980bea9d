-- The address of each person in the directory. Service accounts have none.

select
    account,
    id as user_id,
    {{ clean_email('email') }} as user_email
from {{ source('openai', 'users') }}
where not coalesce(is_service_account, false)
