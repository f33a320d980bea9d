-- The latest name of each agent and project.

{{ each_vendor('names') }}
union all by name
select * from {{ ref('stg_bills__projects') }}
