-- What is billed apart from use, on days of its own: top-ups, minimums and fees.

{{ config(materialized='table') }}

select
    purchase_date as billed_on,
    vendor,
    account,
    'top_up' as product,
    'top_up' as charge_category,
    'reported' as basis,
    currency,
    amount as billed_cost
from {{ ref('fct_credit_purchases') }}
union all by name
select * from {{ ref('int_billed_minimums') }}
union all by name
select * from {{ ref('int_billed_fees') }}
where billed_on <= {{ today() }}
