select
    vendor,
    id as project,
    max(name) as project_name
from {{ ref('int_names') }}
where kind = 'project'
group by all
