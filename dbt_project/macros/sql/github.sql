{# Whom a GitHub login stands for. Apps, which end in [bot], and Copilot's agent are nobody. #}
{% macro github_person(login) -%}
    {%- set is_bot = "regexp_matches(" ~ login ~ ", '(?i)\\[bot\\]$|^copilot$')" -%}
    {{ person('github', name="if(" ~ is_bot ~ ", null, " ~ login ~ ")") }}
{%- endmacro %}
