with days as (
    select
        account,
        day as usage_date,
        sum(total_amount_cents) filter (where scope = 'total') as total_cents,
        sum(total_amount_cents) filter (where scope = 'product') as product_cents,
        sum(total_amount_cents) filter (where product = 'refund' and total_amount_cents > 0)
            as positive_refund_cents,
        sum(total_amount_cents) filter (where product = 'topup_refund') as returned_cents,
        sum(count) filter (where scope = 'product' and product = 'voice_call') as calls,
        sum(count) filter (where scope = 'product' and product = 'eval_run') as eval_runs,
        sum(count) filter (where scope = 'product' and product = 'phone_number') as number_rentals
    from {{ ref('stg_yappr__ledger') }}
    where product is distinct from 'topup'
    group by all
),

raw_totals as (
    select
        account,
        usage_date,
        (
            coalesce(total_cents, product_cents)
            - coalesce(returned_cents, 0)
            - 2 * coalesce(positive_refund_cents, 0)
        ) * 0.01 as metered_value,
        calls,
        eval_runs,
        number_rentals
    from days
),

{{ tie_out('yappr') }}
