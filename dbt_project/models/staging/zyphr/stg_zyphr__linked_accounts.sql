-- The latest snapshot of all accounts of a credential's owner: a row for the whole, and one each.

select * replace ({{ utc('observed_at') }} as observed_at)
from {{ source('zyphr', 'user_aggregate') }} as snapshots
qualify rank() over (partition by account order by snapshots.observed_at desc) = 1
