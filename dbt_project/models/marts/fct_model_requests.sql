-- A view here, so that these many rows are written once: into the published file, as a table.

{{ config(materialized='view') }}

select
    *,
    input_tokens + cache_read_tokens + cache_write_tokens + output_tokens as total_tokens
from {{ ref('stg_firebender__request_costs') }}
