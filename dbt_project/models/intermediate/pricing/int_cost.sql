-- All cost in its own currency: reported by vendors, worked out from the inputs, and still to come.

select
    * exclude (is_for_one_day),
    false as is_to_come
from {{ ref('int_reported_cost') }}
union all by name
select
    * exclude (scenario),
    false as is_to_come
from {{ ref('int_worked_out_cost') }}
where scenario = 'actual'
union all by name
select
    *,
    true as is_to_come
from {{ ref('int_cost_to_come') }}
