-- Requests by day, user, model and product: a table, so that they are summed only once.

{{ config(materialized='table', meta={'rebuild_by': 'usage_date'}) }}

select
    usage_date,
    vendor,
    account,
    user_email,
    model,
    product,
    currency,
    cost is null as is_unpriced,
    count(*) as model_requests,
    sum(input_tokens)::bigint as input_tokens,
    sum(cache_read_tokens)::bigint as cache_read_tokens,
    sum(cache_write_tokens)::bigint as cache_write_tokens,
    sum(output_tokens)::bigint as output_tokens,
    sum({{ exact('cost') }}) as cost,
    sum({{ exact('metered_value') }}) as metered_value
from {{ ref('stg_firebender__request_costs') }}
group by all
-- The facts keep this order, so that a query of some days reads only their blocks.
order by usage_date
