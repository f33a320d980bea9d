-- The credits and taxes that follow an account's charges, each beside the charges of one month. Tax
-- always does. A credit does if it lasts a month, comes on four days of one, or came the month
-- before too. One that comes daily goes by this month, and any other by the month before if it can.

with months as (
    select
        vendor,
        account,
        currency,
        (project, product, charge_category, user_email, tagged_team) as line,
        project,
        product,
        charge_category,
        user_email,
        tagged_team,
        date_trunc('month', coalesce(first_day, usage_date))::date as month_start,
        sum(cost) as amount,
        count(distinct usage_date) >= 4 as is_daily,
        bool_or(lasts_up_to = 'month') as lasts_a_month
    from {{ ref('stg_bills__other_charges') }}
    where charge_category in ('credit', 'tax') and lasts_up_to in ('day', 'month')
    group by all
),

lines as (
    select
        months.*,
        accounts.this_month,
        accounts.like_month,
        lag(months.month_start) over (same_line order by months.month_start)
        = months.month_start - interval 1 month as is_repeated,
        sum(if(months.month_start = accounts.this_month, months.amount, 0)) over same_line
            as amount_so_far
    from months
    inner join {{ ref('int_forecast_bills') }} as accounts using (vendor, account)
    anti join {{ ref('int_spent_credits') }} using (vendor, account, currency, line)
    window same_line as (partition by vendor, account, months.currency, months.line)
),

bases as (
    select
        *,
        max(month_start) over (partition by vendor, account, currency) as latest_month
    from {{ ref('int_monthly_charges') }}
    where cost > 0 and month_start <= {{ today() }}
)

select
    lines.* exclude (
        line, is_daily, lasts_a_month, is_repeated,  -- noqa: RF02
        month_start, this_month, like_month  -- noqa: RF02
    ),
    bases.cost as base
from lines
inner join bases using (vendor, account, currency, month_start)
where
    lines.month_start in (lines.like_month, lines.this_month)
    and (
        lines.charge_category = 'tax' or lines.is_daily or lines.lasts_a_month or lines.is_repeated
    )
    and (lines.month_start = bases.latest_month or not lines.is_daily)
    -- What exceeds the charges is no share of them.
    and abs(lines.amount) <= bases.cost
qualify
    lines.month_start = min(lines.month_start) over (
        partition by lines.vendor, lines.account, lines.currency, lines.line
    )
