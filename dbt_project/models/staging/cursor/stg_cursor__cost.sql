-- The price of an event is decided in stg_cursor__charges.

select
    usage_date,
    vendor,
    account,
    agent_id,
    model,
    user_email,
    product,
    charge_category,
    case
        when charge_category != 'usage' then null
        when has_tokens then 'Tokens'
        when request_units is not null then 'Requests'
    end as pricing_unit,
    case pricing_unit
        when 'Tokens'
            then
                input_tokens + cache_read_tokens + cache_write_tokens + output_tokens
                + unsplit_tokens
        when 'Requests' then request_units
    end as pricing_quantity,
    currency,
    cost,
    metered_value
from {{ ref('stg_cursor__charges') }}
