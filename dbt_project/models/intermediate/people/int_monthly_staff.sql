{{ config(materialized='table', meta={'rebuild_by': 'month_start'}) }}

{{ staff_by('month', 'month_start') }}
