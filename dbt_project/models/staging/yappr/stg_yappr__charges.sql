-- One row a day, product and agent, with no overlap and no top-ups. Voice spend that no agent
-- explains has no agent, and a day's total that no product explains has no product.

with consumption as (
    select
        *,
        1 as sign
    from {{ ref('stg_yappr__ledger') }}
    where product is distinct from 'topup'
),

days_with_totals as (
    select
        day,
        account
    from consumption
    where scope = 'total'
),

agents_taken_from_voice as (
    select * replace (null as agent_id, -1 as sign)
    from consumption
    where scope = 'agent'
),

products_taken_from_total as (
    select consumption.* replace (null as product, -1 as sign)
    from consumption
    semi join days_with_totals using (day, account)
    where consumption.scope = 'product'
),

entries as (
    select * from consumption
    union all
    select * from agents_taken_from_voice
    union all
    select * from products_taken_from_total
)

select
    day as usage_date,
    'yappr' as vendor,
    account,
    product,
    agent_id,
    sum(sign * total_amount_cents) as cents,
    sum(sign * count) as charges
from entries
-- A day's total holds returned top-ups, so they go only once they are taken from it.
where product is distinct from 'topup_refund'
group by all
