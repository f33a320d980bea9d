-- What counts of each file, by day.

{{ config(materialized='table', meta={'rebuild_by': 'usage_date'}) }}

with charges as (
    select
        day as usage_date,
        path,
        vendor,
        account,
        currency,
        effective_cost as amount
    from ({{ counted_rows('charges') }}) as charges
    anti join {{ ref('stg_bills__entered') }} using (vendor, basis)
),

cursor_events as (
    select
        day as usage_date,
        path,
        vendor,
        account,
        currency,
        billed as amount
    from ({{ counted_rows('cursor_usage') }})
),

github_sources as (
    select distinct
        usage_date,
        report,
        precedence[2] as account,
        organization
    from {{ ref('stg_github__sourced') }}
    where is_counted
),

github as (
    select
        downloads.usage_date,
        downloads.path,
        'github' as vendor,
        downloads.account,
        'USD' as currency,
        downloads.net_amount as amount
    from {{ ref('stg_github__downloads') }} as downloads
    inner join github_sources as sources
        on
            downloads.usage_date = sources.usage_date
            and downloads.report = sources.report
            and downloads.account = sources.account
            and nullif(lower(downloads.organization), '') is not distinct from sources.organization
),

amounts as (
    select * from charges
    union all by name
    select * from cursor_events
    union all by name
    select * from github
)

select
    usage_date,
    path,
    vendor,
    account,
    currency,
    sum(amount) as amount
from amounts
group by all
