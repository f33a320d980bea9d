-- The agents and projects that inputs/teams.csv gives by name. Each has one name, and the rows of
-- one name never overlap, so none has two teams on a day.

{{ config(materialized='table') }}

with latest as (
    select
        vendor,
        kind,
        id,
        {{ typed_name('max(name)') }} as member
    from {{ ref('int_names') }}
    group by vendor, kind, id
)

select
    latest.vendor,
    latest.kind,
    latest.id,
    teams.team,
    teams.first_day,
    teams.last_day
from latest
inner join {{ source('inputs', 'teams') }} as teams using (kind, member)
