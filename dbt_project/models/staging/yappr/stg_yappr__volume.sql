-- Yappr counts ledger charges: one for each paid call or eval run. It reports no minutes.

select
    usage_date,
    vendor,
    account,
    agent_id,
    if(product = 'voice_call', 'calls', 'eval_runs') as metric,
    charges as quantity
from {{ ref('stg_yappr__charges') }}
where product in ('voice_call', 'eval_run')
