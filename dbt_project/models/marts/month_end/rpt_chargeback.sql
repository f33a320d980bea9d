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
),

gaps as (
    select distinct
        date_trunc('month', usage_date)::date as month_start,
        vendor
    from {{ ref('rpt_cost_gaps') }}
),

-- Cost that was known at its close and no longer is would be credited as if it were zero.
incomplete_months as (
    select month_start from gaps
    union distinct
    select lines.month_start
    from lines
    inner join gaps on lines.restates_month = gaps.month_start and lines.vendor = gaps.vendor
    inner join {{ source('usagemart', 'closed_months') }} as closes
        on gaps.month_start = closes.month_start and not closes.is_forced
)

select
    lines.* replace ({{ exact('lines.amount') }} as amount),
    build.reporting_currency,
    coalesce(
        not closes.is_forced,
        incomplete_months.month_start is null and last_day(lines.month_start) < {{ today() }}
    ) as is_complete
from lines
cross join {{ ref('dim_build') }} as build
left join {{ source('usagemart', 'closed_months') }} as closes using (month_start)
left join incomplete_months using (month_start)
