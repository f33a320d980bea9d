select
    'anthropic' as vendor,
    account,
    'project' as kind,
    id,
    name
from {{ source('anthropic', 'workspaces') }}
