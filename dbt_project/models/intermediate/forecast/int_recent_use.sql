-- An account's last 35 complete days, each set against its weekday in the two weeks before: far
-- above both (1), far below both (-1), or usual (0). An idle day that was idle before says nothing.

with used as (
    select * from {{ ref('int_day_to_day_use') }}
),

complete_days as (
    select * exclude (state) from {{ ref('fct_coverage') }}
    where state = 'complete'
    qualify row_number() over (partition by vendor, account, subject order by usage_date desc) <= 35
),

units as (
    select distinct
        vendor,
        account,
        subject,
        unit
    from used
),

-- An idle day is 0. One that has no price at all shows nothing.
days as (
    select
        complete_days.*,
        units.unit,
        greatest(used.amount, 0) as amount
    from complete_days
    inner join units using (vendor, account, subject)
    left join used using (usage_date, vendor, account, subject, unit)
    where used.amount is not null or used.has_unpriced_use is null
)

select
    *,
    case
        when amount > max(amount) over weeks_before * {{ var('spike_ratio') }} then 1
        when amount * {{ var('spike_ratio') }} < min(amount) over weeks_before then -1
        when amount > 0 then 0
    end as direction
from days
window weeks_before as (
    partition by vendor, account, unit, isodow(usage_date) order by usage_date
    rows between 2 preceding and 1 preceding
)
