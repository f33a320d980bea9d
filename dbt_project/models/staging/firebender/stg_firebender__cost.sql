-- The price of a request is decided in stg_firebender__request_costs.

select
    usage_date,
    vendor,
    account,
    model,
    user_email,
    product,
    input_tokens + cache_read_tokens + cache_write_tokens + output_tokens as pricing_quantity,
    'Tokens' as pricing_unit,
    'usage' as charge_category,
    currency,
    cost,
    metered_value
from {{ ref('stg_firebender__daily_requests') }}
