select
    'openai' as vendor,
    account,
    'project' as kind,
    id,
    name
from {{ source('openai', 'projects') }}
