-- The days that show how an account is used: its last 35 complete ones, without the idle days
-- before use began, and without one or two that stand far above all the rest.

with used as (
    select * from {{ ref('int_daily_use') }}
    where charge_category = 'usage'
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
        coalesce(used.amount, 0) as amount
    from complete_days
    inner join units using (vendor, account, subject)
    left join used using (usage_date, vendor, account, subject, unit)
    where used.amount is not null or used.has_unpriced_use is null
),

since_use_began as (
    select * from days
    qualify bool_or(amount > 0) over (partition by vendor, account, unit order by usage_date)
),

ranked as (
    select
        *,
        max(amount, 3) over whole as highest,
        least(3, (count(*) over whole + 1) // 2) as usual_rank
    from since_use_began
    window whole as (partition by vendor, account, unit)
)

select * exclude (highest, usual_rank)
from ranked
where amount <= highest[usual_rank] * {{ var('spike_ratio') }}
