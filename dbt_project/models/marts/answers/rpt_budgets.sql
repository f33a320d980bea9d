-- A budget is held in its own currency. Cost in that currency counts as it is, and other cost at
-- its day's rate, so that no change of rate can move a budget that is spent in its own currency.

with budgets as (
    select * from {{ ref('int_budgets') }}
),

amounts as (
    select
        *,
        'direct' as against
    from {{ ref('int_team_cost') }}
    union all by name
    select
        *,
        'chargeback' as against
    from {{ ref('int_allocated_cost') }}
),

converted as (
    select
        budgets.line,
        budgets.month_start,
        amounts.is_to_come,
        case
            when amounts.currency = budgets.currency then amounts.cost
            else {{ divide('amounts.spend', 'rates.fx_rate') }}
        end as amount
    from budgets
    inner join amounts
        on
            budgets.month_start = date_trunc('month', amounts.usage_date)
            and budgets.against = amounts.against
            and (budgets.vendor is null or budgets.vendor = amounts.vendor)
            and (budgets.team is null or budgets.team = amounts.team)
    left join {{ ref('int_daily_rates') }} as rates
        on amounts.usage_date = rates.usage_date and budgets.currency = rates.currency
),

totals as (
    select
        line,
        month_start,
        sum(amount) filter (where not is_to_come) as so_far,
        sum(amount) as in_all
    from converted
    group by all
)

select
    budgets.month_start,
    budgets.scope,
    budgets.vendor,
    budgets.team,
    budgets.against,
    budgets.currency,
    budgets.amount as budget,
    {{ exact('coalesce(totals.so_far, if(months.spend = 0, 0, null))') }} as spent,
    {{ exact('if(months.forecast is null, null, coalesce(totals.in_all, 0))') }} as forecast,
    {{ divide('100 * spent', 'budgets.amount') }} as used_percent,
    months.is_complete,
    months.is_forecast_complete,
    months.has_unpriced_use
from budgets
left join totals using (line, month_start)
inner join {{ ref('int_monthly_spend') }} as months on {{ same_scope('budgets', 'months') }}
