-- Who held a seat in each month, by the last list of that month that a vendor's API gave.

{{ config(materialized='table') }}

select distinct
    date_trunc('month', usage_date)::date as month_start,
    vendor,
    account,
    product,
    user_email
from ({{ each_vendor('seats') }})
qualify usage_date = max(usage_date) over (partition by month_start, vendor, account)
