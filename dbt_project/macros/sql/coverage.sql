{# Over some days and their states in fct_coverage: whether all up to now are loaded. #}
{% macro is_known_so_far(day, state) -%}
    bool_and(
        {{ day }} > {{ today() }}
        or coalesce({{ state }} = 'complete' or {{ day }} = {{ today() }}, false)
        and {{ state }} is not null
    )
{%- endmacro %}
