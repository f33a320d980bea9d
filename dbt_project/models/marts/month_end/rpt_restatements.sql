select
    month_start,
    team,
    vendor,
    {{ exact('closed_amount') }} as closed_amount,
    {{ exact('current_amount') }} as current_amount,
    {{ exact('difference') }} as difference,
    {{ exact('outstanding') }} as outstanding
from {{ ref('int_restatements') }}
where is_closed and (difference != 0 or outstanding != 0)
