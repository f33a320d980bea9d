-- The latest snapshot of each billing period: a row for the total, and one an application.

with snapshots as (
    select * from {{ source('zyphr', 'mau') }}
)

select
    'zyphr' as vendor,
    account,
    {{ utc('period_start') }}::date as period_start,
    {{ utc('period_end - to_microseconds(1)') }}::date as period_end,
    {{ utc('observed_at') }} as observed_at,
    scope = 'whole' as is_total,
    app_id as application_id,
    name as application_name,
    if(scope = 'whole', total_mau, mau) as active_users
from snapshots
qualify rank() over (partition by account, period_start order by observed_at desc) = 1
