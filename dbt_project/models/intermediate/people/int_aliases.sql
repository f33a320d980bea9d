-- The address that people.csv gives each name at each vendor, or NULL for a service. A row for one
-- vendor wins over a row for all.

with vendors as (
    select vendor from {{ ref('dim_vendor') }}
)

select
    vendors.vendor,
    regexp_replace(people.alias, '^' || vendors.vendor || ':', '') as alias,
    nullif(arg_min(people.email, (people.vendor is null, people.line)), 'service') as email
from {{ source('inputs', 'people') }} as people
inner join vendors on vendors.vendor = coalesce(people.vendor, vendors.vendor)
group by all
