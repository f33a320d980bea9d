{% macro clean_email(address) -%}
    nullif(lower(trim({{ address }}, e' \t\r\n' || chr(160))), '')
{%- endmacro %}

{% macro days_text(days) -%}
    format('{} day{}', {{ days }}, if({{ days }} = 1, '', 's'))
{%- endmacro %}

{# An amount for a message, such as "USD 1,234.50". #}
{% macro money_text(amount, currency) -%}
    format('{} {:,.2f}', {{ currency }}, round({{ amount }}, 2)::double)
{%- endmacro %}
