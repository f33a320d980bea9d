select * exclude (is_to_come) replace ({{ exact('fx_rate') }} as fx_rate)
from {{ ref('int_priced_cost') }}
where not is_to_come
