-- Use names people by id only, so who was active is unknown until the directory has been read.

select distinct
    days.day as usage_date,
    days.vendor,
    days.account,
    'users' as subject,
    null::varchar as state
from {{ source('usagemart', 'loaded_days') }} as days
anti join {{ source('openai', 'users') }} using (account)
where days.vendor = 'openai'
