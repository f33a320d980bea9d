select
    usage_date,
    vendor,
    account,
    if(product = 'voice_call', 'voice', product) as product,
    sum(charges)::bigint as charges
from {{ ref('stg_yappr__charges') }}
group by all
having sum(charges) != 0
