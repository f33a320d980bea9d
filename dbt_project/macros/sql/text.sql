{% macro clean_email(address) -%}
    nullif(lower(trim({{ address }}, e' \t\r\n' || chr(160))), '')
{%- endmacro %}
