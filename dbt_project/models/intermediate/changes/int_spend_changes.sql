-- Each line's change, cut into causes that add up to it exactly. The exchange rate is what this
-- month's cost would differ by at last month's rate. Volume is the change in quantity at the
-- product's price of last month, and price or mix is the rest.

{{ config(materialized='table') }}

with lines as (
    select
        *,
        spend - old_spend as change,
        sum(old_spend) over same_currency as old_currency_spend,
        sum(old_cost) over same_currency as old_currency_cost
    from {{ ref('int_change_lines') }}
    window same_currency as (
        partition by month_start, vendor, account, product, charge_category, currency
    )
),

at_old_rate as (
    select
        *,
        case
            when charge_category = 'subscription' then 'fees'
            when old_product_cost = 0 then 'started'
            when product_cost = 0 then 'stopped'
            when charge_category != 'usage' then 'price_or_mix'
        end as only_cause,
        case
            when old_cost != 0 then {{ divide('old_spend', 'old_cost') }}
            else {{ divide('old_currency_spend', 'old_currency_cost') }}
        end as old_rate,
        coalesce(spend - {{ exact('cost * old_rate') }}, 0) as exchange_rate,
        change - exchange_rate as own_change
    from lines
),

measured as (
    select
        *,
        case
            when only_cause is not null or old_rate is null then 0
            when old_unit_quantity > 0 and unit_quantity > 0 then {{ exact(
                portion('old_unit_cost', 'quantity - old_quantity', 'old_unit_quantity')
                ~ ' * old_rate'
            ) }}
            when old_product_tokens > 0 and product_tokens > 0 then {{ portion(
                'old_spend', 'product_tokens - old_product_tokens', 'old_product_tokens'
            ) }}
            else own_change
        end as volume
    from at_old_rate
)

select
    month_start,
    vendor,
    account,
    product,
    model,
    agent_id,
    user_email,
    unnest(['exchange_rate', 'volume', coalesce(only_cause, 'price_or_mix')]) as cause,
    unnest([exchange_rate, volume, own_change - volume]) as amount
from measured
