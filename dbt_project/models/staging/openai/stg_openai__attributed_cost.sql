-- One breakdown of each day's line item: the one that gives more of it a team or, of two alike,
-- more of it a project, and then a person.

{{ config(materialized='table') }}

with parts as (
    select
        breakdowns.*,
        users.user_email
    from {{ ref('stg_openai__breakdowns') }} as breakdowns
    left join {{ ref('stg_openai__users') }} as users using (account, user_id)
),

placed as (
    select
        parts.*,
        exists(
            select 1 from {{ source('inputs', 'teams') }} as teams
            where
                (
                    (teams.kind = 'email' and teams.member = parts.user_email)
                    or (teams.kind = 'project' and teams.member = lower(parts.project_id))
                )
                and {{ applies_on('parts.day', 'teams') }}
        ) as has_team
    from parts
),

scored as (
    select
        *,
        abs(sum(if(has_team, amount_value, 0)) over breakdown_of_item) as with_team,
        abs(sum(if(project_id is null, 0, amount_value)) over breakdown_of_item) as with_project,
        abs(sum(if(user_email is null, 0, amount_value)) over breakdown_of_item) as with_person
    from placed
    window breakdown_of_item as (partition by item, breakdown)
)

select * exclude (item, has_team, with_team, with_project, with_person)
from scored
-- The last digits of OpenAI's figures are noise, and decide nothing.
qualify rank() over (
    partition by item
    order by
        round(with_team, 6) desc, round(with_project, 6) desc, round(with_person, 6) desc,
        breakdown = 'user'
) = 1
