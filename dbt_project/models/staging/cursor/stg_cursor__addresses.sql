-- Each member's latest address. It is a table because every load lists the members again, and cost
-- that read those lists would be rebuilt for all days.

{{ config(materialized='table') }}

select
    account,
    id as user_id,
    arg_max(email, observed_at) as listed_address
from {{ source('cursor', 'members') }}
group by all
