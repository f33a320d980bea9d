{% set tables = ['charges', 'cursor_usage', 'github_usage', 'github_old_usage'] %}

with counted as (
    {% for table in tables %}
        select
            day,
            vendor,
            account,
            billing_period,
            scope,
            delivery,
            overlap,
            min(first_at) as starts_at,
            max(if(last_day is null and end_at > first_at, end_at, day + 1)) as ends_at
        from ({{ counted_rows(table) }})
        -- A download of events may start and stop between two of another's.
        group by
            day, vendor, account, billing_period, scope, delivery, overlap,
            if(end_at = first_at + interval 1 microsecond, first_at, null)
        {% if not loop.last %}union all{% endif %}
    {% endfor %}
),

scoped as (
    select distinct files.delivery
    from {{ source('bills', 'files') }} as files
    inner join {{ source('bills', 'file_days') }} as days using (file_id)
    where days.scopes != ''
),

-- Most days have one delivery, and need no comparing.
shared as (
    select * from counted
    qualify count(distinct delivery) over (partition by day, vendor, account, scope) > 1
)

select distinct
    one.day,
    one.vendor,
    one.account,
    one.scope,
    one.delivery,
    other.delivery as other_delivery
from shared as one
inner join shared as other using (day, vendor, account, scope)
where
    one.delivery < other.delivery
    and one.starts_at < other.ends_at
    and other.starts_at < one.ends_at
    and coalesce(one.billing_period = other.billing_period, true)
    and not (one.overlap = 'add' and other.overlap = 'add')
    -- Two projects' files may each have rows of no project, such as tax.
    and (
        one.scope != ''
        or not exists (
            select 1 from scoped
            where scoped.delivery in (one.delivery, other.delivery)
        )
    )
