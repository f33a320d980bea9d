-- Parts below a millionth are rounding, and join the largest part of their line.

with parts as (
    select
        *,
        if(
            abs(amount) < 0.000001,
            arg_max(cause, (abs(amount), cause)) over (
                partition by month_start, vendor, account, product, model, agent_id, user_email
            ),
            cause
        ) as main_cause
    from {{ ref('int_spend_changes') }}
    semi join {{ ref('int_compared_months') }} using (month_start, vendor)
)

select
    month_start,
    vendor,
    main_cause as cause,
    account,
    product,
    model,
    agent_id,
    user_email,
    {{ exact('sum(parts.amount)') }} as amount
from parts
group by all
having sum(parts.amount) != 0
