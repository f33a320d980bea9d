select * exclude (is_total)
from {{ ref('stg_zyphr__active_users') }}
where not is_total
