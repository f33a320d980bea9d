with accounts as (
    select * from {{ source('usagemart', 'account_status') }}
),

settings as (
    select {{ utc('now()') }} - to_seconds(stale_after_hours * 3600) as oldest_fresh_at
    from {{ source('usagemart', 'settings') }}
),

-- Bills are forecast until they have ended, or two whole months have gone by without any.
billed as (
    select
        vendor,
        account,
        min(days.usage_date) as data_from,
        max(days.usage_date) as data_through,
        data_through >= date_trunc('month', {{ today() }}) - interval 2 month
        and bool_or(endings.ended_on < {{ today() }}) is not true as is_configured,
        (select max(files.read_at) from {{ source('bills', 'files') }} as files) as last_success_at,
        false as is_stale,
        true as is_from_bills
    from {{ ref('int_billed_days') }} as days
    left join {{ ref('int_bill_endings') }} as endings using (vendor, account)
    anti join accounts using (vendor, account)
    group by vendor, account
)

select
    accounts.*,
    accounts.is_configured and not coalesce(
        accounts.last_success_at >= settings.oldest_fresh_at
        and accounts.data_through >= settings.oldest_fresh_at::date,
        false
    ) as is_stale,
    false as is_from_bills
from accounts
cross join settings
union all by name
select * from billed
