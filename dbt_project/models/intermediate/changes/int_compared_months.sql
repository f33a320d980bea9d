-- The months in which a vendor's change is known.

{{ config(materialized='table') }}

select
    month_start,
    vendor
from {{ ref('rpt_monthly_spend') }}
where scope = 'vendor' and change is not null
