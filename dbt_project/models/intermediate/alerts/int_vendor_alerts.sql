-- The alerts that only one vendor has.

with alerts as (
    select * from {{ ref('stg_staffify__alerts') }}
    union all by name
    select * from {{ ref('stg_yappr__alerts') }}
    union all by name
    select * from {{ ref('stg_zyphr__alerts') }}
)

select alerts.*
from alerts
inner join {{ ref('dim_account') }} as accounts using (vendor, account)
where accounts.is_configured
