-- This month's projected cost of use, shared among those who spent on the day that it is like, by
-- how far each is still short of that day.

with days as (
    select * from {{ ref('int_projected_use') }}
    where
        subject = 'cost'
        and to_come > 0
        and date_trunc('month', usage_date) = date_trunc('month', {{ today() }})
),

compared_days as (
    select
        *,
        unnest([like_date, usage_date]) as compared_date
    from days
),

gaps as (
    select
        days.usage_date,
        days.to_come,
        cost.vendor,
        cost.account,
        cost.project,
        cost.product,
        cost.charge_category,
        cost.agent_id,
        cost.user_email,
        cost.tagged_team,
        cost.basis,
        cost.currency,
        {{ exact('sum(if(cost.usage_date = days.like_date, cost.cost, -cost.cost))') }} as gap
    from {{ ref('int_reported_cost') }} as cost
    inner join compared_days as days
        on
            cost.vendor = days.vendor
            and cost.account = days.account
            and cost.currency = days.unit
            and cost.usage_date = days.compared_date
    where cost.charge_category = 'usage' and cost.is_for_one_day
    group by all
    having gap > 0
),

totals as (
    select
        *,
        sum(gap) over (partition by usage_date, vendor, account, currency) as all_gaps
    from gaps
)

select
    * exclude (to_come, gap, all_gaps),
    {{ exact('gap * ' ~ divide('to_come', 'all_gaps')) }} as cost
from totals
