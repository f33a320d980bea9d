{{ config(materialized='table') }}

{{ staff_by('month', 'month_start') }}
