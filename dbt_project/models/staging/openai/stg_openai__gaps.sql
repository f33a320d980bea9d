-- Use names people and services alike by id, so who was active is unknown without the directory.

select distinct
    days.day as usage_date,
    days.vendor,
    days.account,
    'users' as subject,
    null::varchar as state
from {{ source('usagemart', 'loaded_days') }} as days
anti join {{ source('openai', 'users') }} using (account)
where days.vendor = 'openai'
