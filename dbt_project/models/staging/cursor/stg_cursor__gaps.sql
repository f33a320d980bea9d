-- A finished day whose counters tell of requests, but which has no events, is one that Cursor has
-- forgotten. Its cost is unknown.

with requested as (
    select distinct
        account,
        day as usage_date
    from {{ source('cursor', 'daily_usage') }}
    where subscription_included_reqs + usage_based_reqs > 0
),

finished as (
    select
        vendor,
        account,
        day as usage_date
    from {{ source('usagemart', 'loaded_days') }}
    where vendor = 'cursor' and feed = 'usage_events' and loaded_on > day
)

select
    finished.*,
    unnest(['cost', 'volume']) as subject,
    unnest([null, 'partial']) as state
from finished
semi join requested using (account, usage_date)
anti join {{ ref('stg_cursor__daily_events') }} using (account, usage_date)
