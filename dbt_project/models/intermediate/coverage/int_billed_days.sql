-- How far the bills cover each day up to today.

select
    day as usage_date,
    vendor,
    account,
    subject,
    if(day < {{ today() }}, state, 'partial') as state
from {{ source('bills', 'coverage') }}
where day <= {{ today() }}
