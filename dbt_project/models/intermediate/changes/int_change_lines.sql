-- Each line of cost beside the same line a month before, with the totals of its product.

with months as (
    select * from {{ ref('int_compared_cost') }}
),

entries as (
    select * from months
    union all by name
    select
        * exclude (month_start, cost, spend, quantity, account_tokens),
        (month_start + interval 1 month)::date as month_start,
        cost as old_cost,
        spend as old_spend,
        quantity as old_quantity,
        account_tokens as old_tokens
    from months
),

lines as (
    select
        month_start,
        vendor,
        account,
        product,
        charge_category,
        currency,
        pricing_unit,
        model,
        agent_id,
        user_email,
        max(account_tokens) as tokens,
        max(old_tokens) as old_tokens,
        {{ exact("coalesce(sum(columns('^(old_)?(cost|spend|quantity)$')), 0)") }}
    from entries
    group by all
)

select
    *,
    sum(cost) over product_month as product_cost,
    sum(old_cost) over product_month as old_product_cost,
    sum(old_cost) over unit_month as old_unit_cost,
    sum(old_quantity) over unit_month as old_unit_quantity,
    sum(quantity) over unit_month as unit_quantity,
    max(tokens) over product_month as product_tokens,
    max(old_tokens) over product_month as old_product_tokens
from lines
window
    product_month as (partition by month_start, vendor, account, product, charge_category),
    unit_month as (
        partition by month_start, vendor, account, product, charge_category, currency, pricing_unit
    )
