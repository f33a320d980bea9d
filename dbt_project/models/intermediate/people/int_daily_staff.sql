{{ config(materialized='table', meta={'rebuild_by': 'usage_date'}) }}

{{ staff_by('day', 'usage_date') }}
