-- The days on which all of an account's reported cost is from its bills, with their kinds of rows.

{{ config(materialized='table', meta={'rebuild_by': 'usage_date'}) }}

select
    usage_date,
    vendor,
    account,
    bool_or(charge_category = 'usage' and lasts_up_to = 'day') as has_days_use,
    bool_or(charge_category = 'usage' and lasts_up_to = 'day' and has_stated_end)
        as has_stated_days_use,
    bool_or(charge_category != 'tax' and lasts_up_to != 'longer') as has_short_charges
from {{ ref('stg_bills__charges') }}
group by all
