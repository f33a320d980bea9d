{{ config(materialized='table') }}

{{ staff_by('day', 'usage_date') }}
