-- The latest name of each agent and project.

select * from {{ ref('stg_staffify__names') }}
union all by name
select * from {{ ref('stg_yappr__names') }}
union all by name
select * from {{ ref('stg_openai__names') }}
union all by name
select * from {{ ref('stg_anthropic__names') }}
