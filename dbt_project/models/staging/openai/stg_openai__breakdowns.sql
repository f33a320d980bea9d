-- Each line item among its users, once for each breakdown: never add the two. Users whose sum is
-- above their whole by more than rounding are older than a correction, and are left out.

with wholes as (
    select
        *,
        [day::varchar, account, line_item, model, amount_currency] as item
    from {{ ref('stg_openai__line_items') }}
),

by_user as (
    select
        *,
        [day::varchar, account, line_item, model, amount_currency] as item
    from {{ source('openai', 'costs') }}
    where restated_value is not null
),

parts as (
    select
        wholes.* exclude (amount_value, quantity),
        by_user.user_id,
        by_user.restated_value as amount_value,
        if(by_user.quantity_unit = wholes.quantity_unit, by_user.restated_quantity, null)
            as quantity
    from wholes
    inner join by_user
        on
            wholes.item = by_user.item
            and wholes.breakdown = by_user.restates
            and if(wholes.breakdown = 'user', null, wholes.project_id)
            is not distinct from by_user.project_id
    qualify
        abs(sum(by_user.restated_value) over (
            partition by wholes.item, wholes.breakdown, wholes.project_id
        )) <= abs(wholes.amount_value) + 0.000001
),

-- A user who has all of a line item has each project's part of it.
sole_users as (
    select
        parts.item,
        min(parts.user_id) as user_id
    from parts
    inner join wholes using (item, breakdown)
    where breakdown = 'user'
    group by all
    having count(*) = 1 and min(parts.amount_value) = min(wholes.amount_value)
),

explained as (
    select
        item,
        breakdown,
        project_id,
        sum(amount_value) as amount_value,
        sum(quantity) as quantity
    from parts
    group by all
)

select * from parts
union all by name
select
    wholes.* replace (
        wholes.amount_value - coalesce(explained.amount_value, 0) as amount_value,
        wholes.quantity - coalesce(explained.quantity, 0) as quantity
    ),
    sole_users.user_id
from wholes
left join sole_users using (item)
left join explained
    on
        wholes.item = explained.item
        and wholes.breakdown = explained.breakdown
        and wholes.project_id is not distinct from explained.project_id
