-- The alerts that only one vendor has.

with alerts as (
    {{ each_vendor('alerts') }}
)

select alerts.*
from alerts
inner join {{ ref('dim_account') }} as accounts using (vendor, account)
where accounts.is_configured
