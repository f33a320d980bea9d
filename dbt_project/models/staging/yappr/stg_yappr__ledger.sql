-- Yappr's rows, with the two meanings of a refund told apart. In the older contract it reverses a
-- charge. In the newer one it returns a top-up, and its product here is `topup_refund`.

with consumption as (
    select
        *,
        -- For rows that do not name their contract: only the older one leaves products unnamed,
        -- which is when a day has a total, and no account goes back to it from the newer one.
        bool_or(scope = 'total') over (partition by account, day)
        or coalesce(bool_or(contract = 'older') over (partition by account), false) as looks_older
    from {{ source('yappr', 'consumption') }}
)

select
    day,
    account,
    scope,
    case
        when scope = 'total' then null
        when product = 'refund' and coalesce(contract = 'newer', not looks_older)
            then 'topup_refund'
        else product
    end as product,
    if(scope = 'agent', agent_id, null) as agent_id,
    total_amount_cents,
    count
from consumption
