-- The few charges that are not a day's use: longer rows, fees, purchases, credits and tax.

{{ config(materialized='table', meta={'rebuild_by': 'usage_date'}) }}

select * from {{ ref('stg_bills__charges') }}
where charge_category != 'usage' or lasts_up_to != 'day'
