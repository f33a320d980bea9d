select * exclude (is_to_come, is_unpriced)
from {{ ref('int_allocated_cost') }}
where not is_to_come and spend is distinct from 0
