select
    *,
    if(error is null, 'succeeded', 'failed') as status
from {{ source('usagemart', 'load_runs') }}
