-- The rows of GitHub's downloads. Of overlapping files of one kind, only the newest is here.

with usage as (
    select
        *,
        'usage' as report
    from ({{ counted_rows('github_usage') }}) as counted
),

-- The old platform's file does not say what allowances covered. Seats have none.
old_usage as (
    select
        *,
        'usage' as report,
        quantity::decimal(20, 8) * price::decimal(18, 10) as gross_amount,
        if(unit_type ilike 'user%month%' or price = 0, gross_amount, null) as net_amount
    from ({{ counted_rows('github_old_usage') }}) as counted
),

-- GitHub filled in this week of its preview of credits with rows that were never charged.
previewed as (
    select
        *,
        day between '2026-04-24' and '2026-04-30' and aic_quantity is not null as is_filled_in,
        coalesce(try_cast(total_monthly_quota as double) != 0, true) as has_quota,
        is_filled_in and not has_quota and unit_type ilike 'request%' as is_uncharged
    from ({{ counted_rows('github_copilot') }}) as counted
),

copilot as (
    select
        * exclude (gross_amount, net_amount),
        'copilot' as report,
        if(is_uncharged, 0, gross_amount) as gross_amount,
        if(is_uncharged, 0, net_amount) as net_amount
    from previewed
    where not (is_filled_in and has_quota and is_zero)
),

requests as (
    select
        *,
        'request_log' as report,
        'copilot_premium_request' as sku,
        'requests' as unit_type
    from ({{ counted_rows('github_requests') }}) as counted
),

downloads as (
    select * from usage
    union all by name
    select * from old_usage
    union all by name
    select * from copilot
    union all by name
    select * from requests
)

select
    downloads.day as usage_date,
    downloads.account,
    downloads.path,
    downloads.report,
    downloads.organization,
    downloads.cost_center_name as cost_center,
    downloads.sku,
    downloads.unit_type,
    downloads.username,
    downloads.model,
    {{ exact("columns('^quantity$|^(net|gross)_amount$|_tokens$')") }}
from downloads
anti join {{ ref('stg_bills__charged_days') }} as charged
    on
        downloads.day = charged.usage_date
        and downloads.vendor = charged.vendor
        and downloads.account = charged.account
