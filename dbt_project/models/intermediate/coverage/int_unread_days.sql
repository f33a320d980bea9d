-- The days that a file may hold cost for, if it cannot be read and nothing shows whose it is. That
-- is every day, unless its path or manifest gives its month. Other failures mark their own vendor's
-- days as partial.

with unread as (
    select
        files.covers_from as first_day,
        files.covers_to as last_day
    from {{ source('bills', 'files') }} as files
    semi join {{ source('bills', 'problems') }} using (path)
    where files.file_id is null and coalesce(files.affected_months, '[]') = '[]'
)

select dates.date_day as usage_date
from {{ ref('dim_date') }} as dates
semi join unread on {{ applies_on('dates.date_day', 'unread') }}
