with days as (
    select
        account,
        day as usage_date,
        sum(total_amount_cents) filter (where scope = 'total') as total_cents,
        sum(total_amount_cents) filter (where scope = 'product') as product_cents,
        sum(total_amount_cents) filter (
            where scope = 'product' and product = 'refund' and total_amount_cents > 0
        ) as positive_refund_cents,
        sum(count) filter (where scope = 'product' and product = 'voice_call') as calls,
        sum(count) filter (where scope = 'product' and product = 'eval_run') as eval_runs
    from {{ source('yappr', 'consumption') }}
    where product is distinct from 'topup'
    group by all
),

raw_totals as (
    select
        account,
        usage_date,
        (coalesce(total_cents, product_cents) - 2 * coalesce(positive_refund_cents, 0)) * 0.01
            as metered_value,
        calls,
        eval_runs
    from days
),

{{ tie_out('yappr') }}
