-- Yappr counts ledger charges: one for each paid call, eval run or rent. It reports no minutes.

{{ config(materialized='table') }}

select
    usage_date,
    vendor,
    account,
    agent_id,
    case product
        when 'voice_call' then 'calls'
        when 'eval_run' then 'eval_runs'
        when 'phone_number' then 'number_rentals'
    end as metric,
    charges as quantity
from {{ ref('stg_yappr__charges') }}
where metric is not null
