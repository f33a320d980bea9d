with usage as (
    select * from {{ source('github', 'usage') }}
),

in_an_enterprise as (
    select
        day,
        lower(organization_name) as organization
    from usage
    where enterprise is not null and organization_name != ''
),

raw_totals as (
    select
        usage.account,
        usage.day as usage_date,
        usage.gross_amount as metered_value
    from usage
    anti join in_an_enterprise as others
        on
            usage.enterprise is null
            and usage.day = others.day
            and lower(usage.organization_name) = others.organization
),

{{ tie_out('github') }}
