{{ config(severity='warn') }}

select alerts.account
from {{ ref('stg_cursor__alerts') }} as alerts
inner join {{ ref('dim_account') }} as accounts using (vendor, account)
where accounts.is_configured
