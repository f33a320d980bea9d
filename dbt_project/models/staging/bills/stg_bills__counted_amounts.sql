-- What counts of each file, by day.

{{ config(materialized='table', meta={'rebuild_by': 'usage_date'}) }}

with charges as (
    select
        charges.day as usage_date,
        charges.path,
        vendor,
        charges.account,
        charges.currency,
        charges.effective_cost as amount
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

github as (
    select
        usage_date,
        path,
        'github' as vendor,
        account,
        'USD' as currency,
        cost as amount
    from {{ ref('stg_github__sourced') }}
    where is_counted and path is not null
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
