-- The few charges that are billed on another day than that of their use.

{{ config(materialized='table', meta={'rebuild_by': 'usage_date'}) }}

select * from {{ ref('stg_bills__charges') }}
where billed_on != usage_date
