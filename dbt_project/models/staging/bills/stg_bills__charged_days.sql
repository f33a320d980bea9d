-- The days on which all of an account's reported cost is from stg_bills__charges.

{{ config(materialized='table', meta={'rebuild_by': 'usage_date'}) }}

select distinct
    usage_date,
    vendor,
    account
from {{ ref('stg_bills__charges') }}
