-- A view here, since what has failed is known only once the other models are built.

{{ config(materialized='view') }}

select
    table_schema,
    table_name,
    published_at,
    reason
from {{ source('usagemart', 'stale_tables') }}
