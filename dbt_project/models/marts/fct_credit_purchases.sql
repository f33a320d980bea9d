-- Only Yappr reports top-ups. Its contracts do not state the sign of one, or of its return.

with days as (
    select
        day,
        account,
        abs(coalesce(sum(total_amount_cents) filter (where product = 'topup'), 0)) as bought,
        abs(coalesce(sum(total_amount_cents) filter (where product != 'topup'), 0)) as refunded,
        coalesce(sum(count) filter (where product = 'topup'), 0) as purchases,
        coalesce(sum(count) filter (where product != 'topup'), 0) as refunds
    from {{ ref('stg_yappr__ledger') }}
    where scope = 'product' and product in ('topup', 'topup_refund')
    group by all
)

select
    day as purchase_date,
    'yappr' as vendor,
    account,
    'USD' as currency,
    {{ exact('(bought - refunded) * 0.01') }} as amount,
    purchases::bigint as purchases,
    {{ exact('refunded * 0.01') }} as refunded_amount,
    refunds::bigint as refunds
from days
