-- What OpenAI costs. The product is the line item, and no cost has a user.

select
    day as usage_date,
    'openai' as vendor,
    account,
    project_id as project,
    line_item as product,
    'usage' as charge_category,
    model,
    upper(amount_currency) as currency,
    amount_value as cost,
    amount_value as metered_value
from {{ source('openai', 'costs') }}
