-- Rent that a vendor reported last month comes again a month later, on the days still to come,
-- less what those days have been charged already.

with rent as (
    select
        *,
        usage_date < date_trunc('month', {{ today() }}) as is_last_month,
        if(is_last_month, (usage_date + interval 1 month)::date, usage_date) as due_date,
        if(is_last_month, cost, -cost) as amount
    from {{ ref('int_reported_cost') }}
    where
        charge_category = 'subscription'
        and is_for_one_day
        and usage_date >= date_trunc('month', {{ today() }}) - interval 1 month
)

select
    days.usage_date,
    rent.vendor,
    rent.account,
    rent.project,
    rent.product,
    rent.charge_category,
    rent.user_email,
    rent.tagged_team,
    rent.basis,
    rent.currency,
    sum(rent.amount) as cost
from rent
inner join {{ ref('int_days_to_come') }} as days
    on
        rent.vendor = days.vendor
        and rent.account = days.account
        and rent.due_date = days.usage_date
        and days.subject = 'cost'
group by all
having sum(rent.amount) > 0
