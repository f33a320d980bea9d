-- Parts below a millionth are rounding, and join the largest part of their line.

with changes as (
    select changes.* from {{ ref('int_spend_changes') }} as changes
    semi join {{ ref('int_compared_months') }} using (month_start, vendor)
),

parts as (
    select
        *,
        if(
            abs(amount) < 0.000001,
            arg_max(cause, (abs(amount), cause)) over (
                partition by month_start, vendor, account, product, model, agent_id, user_email
            ),
            cause
        ) as main_cause
    from changes
)

select
    parts.month_start,
    parts.vendor,
    parts.main_cause as cause,
    parts.account,
    parts.product,
    parts.model,
    parts.agent_id,
    parts.user_email,
    {{ exact('sum(parts.amount)') }} as amount
from parts
group by all
having sum(parts.amount) != 0
