select * exclude (is_to_come)
from {{ ref('int_priced_cost') }}
where not is_to_come
