-- A view here, so that these many rows are written once: into the published file, as a table.

{{ config(materialized='view') }}

select
    * replace (
        input_tokens::bigint as input_tokens,
        cache_read_tokens::bigint as cache_read_tokens,
        cache_write_tokens::bigint as cache_write_tokens,
        output_tokens::bigint as output_tokens,
        {{ exact('cost') }} as cost,
        {{ exact('metered_value') }} as metered_value
    ),
    (input_tokens + cache_read_tokens + cache_write_tokens + output_tokens)::bigint as total_tokens
from {{ ref('stg_firebender__request_costs') }}
