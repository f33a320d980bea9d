{# Whom a GitHub login stands for. Apps, whose logins end in [bot], and Copilot's agent are nobody. #}
{% macro github_person(login) -%}
    {{ person('github', name="if(regexp_matches(" ~ login ~ ", '(?i)\\[bot\\]$|^copilot$'), null, " ~ login ~ ")") }}
{%- endmacro %}
