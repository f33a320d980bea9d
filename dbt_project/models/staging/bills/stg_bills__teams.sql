-- One spelling for each team that a tag names: that of teams.csv, if it is there.

{{ config(materialized='table') }}

with tags as (
    select
        lower(team) as tag,
        min(team) as team
    from {{ source('bills', 'charges') }}
    where team is not null
    group by all
)

select
    tags.tag,
    coalesce(min(entered.team), tags.team) as team
from tags
left join {{ source('inputs', 'teams') }} as entered on tags.tag = lower(entered.team)
group by tags.tag, tags.team
