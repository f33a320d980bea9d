-- Rent that a vendor reported last month comes again a month later, on the days still to come.
-- With what has been charged already, it is no more than last month's.

with rent as (
    select
        *,
        usage_date < date_trunc('month', {{ today() }}) as is_last_month,
        (usage_date + interval 1 month)::date as due_date
    from {{ ref('int_reported_cost') }}
    where
        charge_category = 'subscription'
        and usage_date >= date_trunc('month', {{ today() }}) - interval 1 month
)

select
    max(days.usage_date) as usage_date,
    rent.vendor,
    rent.account,
    rent.project,
    rent.product,
    rent.charge_category,
    rent.user_email,
    rent.basis,
    rent.currency,
    least(
        sum(if(days.usage_date is null, 0, rent.cost)),
        sum(if(rent.is_last_month, rent.cost, -rent.cost))
    ) as rent_to_come
from rent
left join {{ ref('int_days_to_come') }} as days
    on
        rent.is_last_month
        and rent.vendor = days.vendor
        and rent.account = days.account
        and rent.due_date = days.usage_date
        and days.subject = 'cost'
group by all
having rent_to_come > 0
