select
    month_start,
    closed_at,
    reporting_currency,
    is_forced
from {{ source('usagemart', 'closed_months') }}
