-- A closed month has its booked lines. An open one has today's amounts, and carries what is still
-- outstanding of the closed months since the last open one.

with months as (
    select * from {{ ref('int_restatements') }}
),

open_months as (
    select (month_start + interval 1 month)::date as month_start
    from {{ source('usagemart', 'closed_months') }}
    union distinct
    select month_start from months
    except
    select month_start from {{ source('usagemart', 'closed_months') }}
),

lines as (
    select
        month_start,
        team,
        vendor,
        amount,
        true as is_closed,
        restates_month
    from {{ source('usagemart', 'closed_chargeback') }}
    union all
    select
        month_start,
        team,
        vendor,
        current_amount as amount,
        false as is_closed,
        null as restates_month
    from months
    where not is_closed and current_amount != 0
    union all
    select
        open_months.month_start,
        months.team,
        months.vendor,
        months.outstanding as amount,
        false as is_closed,
        months.month_start as restates_month
    from months
    asof join open_months on months.month_start <= open_months.month_start
    where months.outstanding != 0
)

select
    lines.* replace ({{ exact('lines.amount') }} as amount),
    build.reporting_currency,
    coalesce(not closes.is_forced, spend.is_complete and not spend.has_unpriced_use, false)
        as is_complete
from lines
cross join {{ ref('dim_build') }} as build
left join {{ source('usagemart', 'closed_months') }} as closes using (month_start)
left join {{ ref('rpt_monthly_spend') }} as spend
    on lines.month_start = spend.month_start and spend.scope = 'overall'
