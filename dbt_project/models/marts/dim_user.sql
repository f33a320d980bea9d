select
    user_email,
    min(first_active_date) as first_active_date,
    max(last_active_date) as last_active_date,
    sum(active_days)::bigint as active_days
from {{ ref('int_person_months') }}
group by all
