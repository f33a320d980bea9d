{{ config(materialized='table', meta={'rebuild_by': 'week_start'}) }}

{{ staff_by('week', 'week_start') }}
