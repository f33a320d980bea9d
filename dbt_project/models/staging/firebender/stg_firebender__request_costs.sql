-- What Firebender costs, one row a model request.
-- noqa: disable=RF02

select
    request_id,
    {{ utc('timestamp') }} as requested_at,
    day as usage_date,
    'firebender' as vendor,
    account,
    {{ aliased('requests.email') }} as user_email,
    model,
    mode,
    spend_type,
    'model_' || replace(spend_type, '-', '_') as product,
    input_tokens,
    cache_read_tokens,
    cache_write_tokens,
    output_tokens,
    'USD' as currency,
    -- Under a spend type that is not named here, the cost is unknown.
    case spend_type
        when 'on-demand' then cost_usd
        when 'included' then 0  -- the seat fee pays for it
        when 'byok' then 0  -- the model's provider bills it
    end as cost,
    cost_usd as metered_value
from {{ source('firebender', 'model_requests') }} as requests
{{ with_aliases('firebender', 'requests.email') }}
