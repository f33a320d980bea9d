-- Days that disagree with GitHub's summary, and past days for which Copilot has no report.

with days as (
    select * from {{ source('usagemart', 'loaded_days') }}
    where vendor = 'github'
),

unreported as (
    select days.*
    from days
    anti join {{ source('github', 'copilot_users') }} using (account, day)
    where days.checksum = 'no report' and days.day < {{ today() }}
),

gaps as (
    select
        day,
        account,
        unnest(['cost', 'volume']) as subject,
        'partial' as state
    from days
    where doubt is not null
    union distinct
    select
        day,
        account,
        unnest(['users', 'volume']) as subject,
        unnest([null, 'partial']) as state
    from unreported
)

select
    day as usage_date,
    'github' as vendor,
    account,
    subject,
    state
from gaps
