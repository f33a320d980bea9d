-- One row a working day and currency, the euro itself included.

with rates as (
    select * from {{ source('ecb', 'rates') }}
)

select
    day as rate_date,
    currency,
    rate as units_per_euro
from rates
union all
select distinct
    day as rate_date,
    'EUR' as currency,
    1 as units_per_euro
from rates
