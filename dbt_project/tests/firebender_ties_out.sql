with raw_totals as (
    select
        account,
        day as usage_date,
        sum(cost_usd) as metered_value,
        count(*) as model_requests,
        sum(input_tokens) as input_tokens,
        sum(cache_read_tokens) as cache_read_tokens,
        sum(cache_write_tokens) as cache_write_tokens,
        sum(output_tokens) as output_tokens
    from {{ source('firebender', 'model_requests') }}
    group by all
    union all by name
    select
        account,
        day as usage_date,
        sum(columns('^(agent|inline|autocomplete)_'))
    from {{ source('firebender', 'daily_usage') }}
    group by all
),

{{ tie_out('firebender') }}
