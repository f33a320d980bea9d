{# A vendor's name for something, as the inputs store it once someone has typed it. #}
{% macro typed_name(name) -%}
    lower(trim(regexp_replace(nfc_normalize({{ name }}), '[\s\pZ]+', ' ', 'g')))
{%- endmacro %}
