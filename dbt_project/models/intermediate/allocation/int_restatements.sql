-- Each month's current amounts against what has been booked for it: at its own close, and carried
-- by later ones. A month that is open stands at its current amounts.

with closes as (
    select * from {{ source('usagemart', 'closed_months') }}
),

entries as (
    select
        *,
        amount as current_amount
    from {{ ref('int_current_chargeback') }}
    union all by name
    select
        coalesce(restates_month, month_start) as month_start,
        team,
        vendor,
        if(restates_month is null, amount, 0) as closed_amount,
        if(restates_month is null, 0, amount) as carried
    from {{ source('usagemart', 'closed_chargeback') }}
),

totals as (
    select
        month_start,
        team,
        vendor,
        coalesce(sum(closed_amount), 0) as closed_amount,
        coalesce(sum(current_amount), 0) as current_amount,
        coalesce(sum(carried), 0) as carried
    from entries
    group by all
)

select
    totals.*,
    closes.month_start is not null as is_closed,
    if(is_closed, totals.current_amount - totals.closed_amount, 0) as difference,
    difference - totals.carried as outstanding
from totals
left join closes using (month_start)
