-- The days on which a project's export has stopped while others of its account go on, unless
-- inputs/ended.csv ends the project. A spreadsheet may have dropped the zeros that start its id.

with awaited as (
    select
        day as usage_date,
        vendor,
        account,
        unnest(string_split(awaited_projects, chr(10))) as project
    from {{ source('bills', 'coverage') }}
    where subject = 'cost'
)

select awaited.*
from awaited
anti join {{ source('inputs', 'ended') }} as ended
    on
        {{ same_account('awaited', 'ended') }}
        and ltrim(awaited.project, '0')
        = ltrim(replace(ended.project, '/subscriptions/', ''), '0')
        and awaited.usage_date >= ended.last_day
