-- Who counts as active in OpenAI: anyone with any use. All use is an action, so they are engaged.

select
    usage_date,
    vendor,
    account,
    user_email,
    true as is_active,
    true as is_engaged,
    sum(quantity) filter (where metric = 'model_requests') as model_requests
from {{ ref('stg_openai__volume') }}
where quantity > 0
group by all
