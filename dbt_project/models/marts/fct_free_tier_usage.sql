select * from {{ ref('stg_zyphr__free_tier') }}
