{# The team of a row of cost on its usage_date: select this, from rows joined by `with_teams`. #}
{% macro team_of(rows) -%}
    coalesce(
        by_user.team, by_agent.team, by_agent_name.team, {{ rows }}.tagged_team,
        by_project.team, by_project_name.team
    )
{%- endmacro %}

{% macro with_teams(rows) -%}
    left join {{ source('inputs', 'teams') }} as by_user
        on
            by_user.kind = 'email'
            and {{ rows }}.user_email = by_user.member
            and {{ applies_on(rows ~ '.usage_date', 'by_user') }}
    {%- for kind, id in [('agent', 'agent_id'), ('project', 'project')] %}
    left join {{ source('inputs', 'teams') }} as by_{{ kind }}
        on
            by_{{ kind }}.kind = '{{ kind }}'
            and lower({{ rows }}.{{ id }}) = by_{{ kind }}.member
            and {{ applies_on(rows ~ '.usage_date', 'by_' ~ kind) }}
    left join {{ ref('int_named_members') }} as by_{{ kind }}_name
        on
            by_{{ kind }}_name.kind = '{{ kind }}'
            and {{ rows }}.vendor = by_{{ kind }}_name.vendor
            and {{ rows }}.{{ id }} = by_{{ kind }}_name.id
            and {{ applies_on(rows ~ '.usage_date', 'by_' ~ kind ~ '_name') }}
    {%- endfor %}
{%- endmacro %}
