-- All cost, in its own currency: reported by vendors, configured as fees, and estimated.

select * from {{ ref('int_reported_cost') }}
union all by name
select * from {{ ref('int_subscription_cost') }}
union all by name
select * from {{ ref('int_overage_cost') }}
