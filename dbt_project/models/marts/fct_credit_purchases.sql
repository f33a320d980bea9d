-- Only Yappr reports top-ups. Its two contracts need not agree on their sign.

select
    day as purchase_date,
    'yappr' as vendor,
    account,
    'USD' as currency,
    {{ exact('abs(sum(total_amount_cents)) * 0.01') }} as amount,
    sum(count)::bigint as purchases
from {{ source('yappr', 'consumption') }}
where scope = 'product' and product = 'topup'
group by all
