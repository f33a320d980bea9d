with accounts as (
    select * from {{ source('usagemart', 'account_status') }}
),

settings as (
    select {{ utc('now()') }} - to_seconds(stale_after_hours * 3600) as oldest_fresh_at
    from {{ source('usagemart', 'settings') }}
)

select
    accounts.*,
    accounts.is_configured and not coalesce(
        accounts.last_success_at >= settings.oldest_fresh_at
        and accounts.data_through >= settings.oldest_fresh_at::date,
        false
    ) as is_stale
from accounts
cross join settings
