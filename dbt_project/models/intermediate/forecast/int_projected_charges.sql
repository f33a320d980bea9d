-- What vendors are expected to charge in the rest of this month, before credits and tax.

{{ config(materialized='table') }}

select * from {{ ref('int_projected_cost') }}
union all by name
select * from {{ ref('int_projected_rent') }}
union all by name
select * from {{ ref('int_projected_months') }}
