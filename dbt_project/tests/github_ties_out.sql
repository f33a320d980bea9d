with sourced as (
    select * from {{ ref('stg_github__sourced') }}
),

raw_totals as (
    select
        usage.account,
        usage.day as usage_date,
        usage.gross_amount as metered_value
    from {{ source('github', 'usage') }} as usage
    anti join sourced
        on
            not sourced.is_counted
            and sourced.report in ('enterprise', 'organization')
            and usage.day = sourced.usage_date
            and usage.account = sourced.precedence[2]
            and nullif(lower(usage.organization_name), '') is not distinct from sourced.organization
    union all
    select
        account,
        usage_date,
        metered_value
    from sourced
    where is_counted and report in ('usage', 'copilot')
),

{{ tie_out('github') }}
