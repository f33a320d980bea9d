{{ config(materialized='table') }}

{{ staff_by('week', 'week_start') }}
