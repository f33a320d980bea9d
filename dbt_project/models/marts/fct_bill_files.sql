with files as (
    select * from {{ source('bills', 'files') }}
),

totals as (
    select
        file_id,
        vendor,
        account,
        currency,
        min(day) as first_day,
        max(day) as last_day,
        sum(total) as total
    from {{ source('bills', 'file_days') }}
    group by all
),

amounts as (
    select
        path,
        vendor,
        account,
        currency,
        sum(amount) as amount
    from {{ ref('stg_bills__counted_amounts') }}
    group by all
),

lines as (
    select
        files.path,
        files.format,
        totals.* exclude (file_id, total),
        -- A format with no amounts has no total.
        if(files.total is null, null, {{ exact('totals.total') }}) as total,
        {{ exact('coalesce(amounts.amount, 0)') }} as counted,
        files.error,
        files.note
    from files
    left join totals using (file_id)
    left join amounts
        on
            files.path = amounts.path
            and totals.vendor = amounts.vendor
            and totals.account = amounts.account
            and totals.currency = amounts.currency
),

reasons as (
    select
        lines.path,
        lines.vendor,
        lines.account,
        string_agg(distinct exclusions.reason, '; ' order by exclusions.reason) as reason
    from lines
    inner join {{ source('bills', 'exclusions') }} as exclusions
        on
            lines.path = exclusions.path
            and (
                exclusions.vendor is null
                or (lines.vendor = exclusions.vendor and lines.account = exclusions.account)
            )
    group by all
)

select
    lines.path,
    lines.format,
    lines.vendor,
    lines.account,
    lines.currency,
    lines.first_day,
    lines.last_day,
    lines.total,
    lines.counted,
    case
        -- GitHub's amounts are rounded row by row.
        when abs(lines.total - lines.counted) < 0.000001 then null
        when reasons.reason is not null then reasons.reason
        when lines.vendor is null then coalesce(lines.error, lines.note, 'it has no rows')
        when lines.total is null then 'it has no amounts'
        when lines.format like 'cursor%' then 'use that is included or not charged costs nothing'
        when lines.format like 'github%' then 'the API or another report has the same charges'
        when lines.format = 'focus_usagemart' then 'the inputs give the same fees and overage'
        else 'other files of its delivery failed'
    end as reason,
    lines.error
from lines
left join reasons
    on
        lines.path = reasons.path
        and lines.vendor is not distinct from reasons.vendor
        and lines.account is not distinct from reasons.account
